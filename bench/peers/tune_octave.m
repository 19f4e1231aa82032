% A simplex search for KP, KI, KD and one notch on the measured response, for the least error after
% a step disturbance with peaks of at most 2. It does not prove stability.
function tune_octave(path)
  pkg load control;
  tic;
  period_s = 1e-4;
  [frequency_hz, plant] = welch_response(path, period_s);
  s = 2i * pi * frequency_hz;
  derivative = squeeze(freqresp(example_derivative(2000, period_s), imag(s)));
  start = [9000, 160000, 140, 640, 200, 0.3];
  values = @(x) start .* 10 .^ tanh(x / 5); % within a factor of ten of the start
  best = fminsearch(@(x) cost(values(x), plant, s, derivative), zeros(size(start)), ...
                    optimset("MaxFunEvals", 5000, "MaxIter", 5000));
  disp(values(best));
  printf("seconds=%.4f\n", toc);
end

function value = cost(x, plant, s, derivative)
  centre = 2 * pi * x(4);
  width = 2 * pi * x(5);
  notch = (s .^ 2 + x(6) * width * s + centre^2) ./ (s .^ 2 + width * s + centre^2);
  sensitivity = 1 ./ (1 + plant .* notch .* (x(1) + x(2) ./ s + x(3) * derivative));
  peak = max(abs([sensitivity; 1 - sensitivity]));
  value = log(norm(plant .* sensitivity ./ s)) + 10 * max(peak - 2, 0);
end
