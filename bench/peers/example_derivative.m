% A backward difference behind a first-order low-pass, as the XPS has it.
function derivative = example_derivative(cut_off_hz, period_s)
  corner = 2 * pi * cut_off_hz;
  low_pass = c2d(tf(corner, [1 corner]), period_s, "prewarp", corner);
  derivative = low_pass * tf([1 -1], [period_s 0], period_s);
end
