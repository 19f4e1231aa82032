% The PID of configs/example.
function corrector = example_corrector(period_s)
  corrector = 9000 + tf([160000 * period_s, 0], [1 -1], period_s) ...
              + 140 * example_derivative(2000, period_s);
end
