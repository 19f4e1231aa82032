% Recomputes the controller's signals with linear filters, from the eight standard columns.
function replay_octave(path, output_path)
  pkg load control;
  tic;
  period_s = 1e-4;
  table = dlmread(path, "\t", 2, 0);
  following = table(:, 1) - table(:, 2);
  [top, bottom] = filtdata(example_corrector(period_s), "vector");
  output = filter(top, bottom, following) + table(:, 6);
  [top, bottom] = filtdata(example_derivative(100, period_s), "vector");
  velocity = filter(top, bottom, table(:, 2));
  signals = [following, output, velocity, diff([0; velocity]) / period_s];
  recorded = table(:, [3 8 5 7]);
  disp(vecnorm(signals - recorded) ./ vecnorm(recorded));
  write_columns(output_path, signals);
  printf("seconds=%.4f\n", toc);
end
