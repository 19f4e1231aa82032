% Welch's frequency response, and a fit of the sixth order to it without the double integrator.
function identify_octave(path)
  pkg load control;
  tic;
  period_s = 1e-4;
  [frequency_hz, response] = welch_response(path, period_s);
  omega = 2 * pi * frequency_hz;
  model = fitfrd(frd(-omega .^ 2 .* response, omega), 6);
  disp(sort(abs(pole(model)))' / (2 * pi));
  printf("seconds=%.4f\n", toc);
end
