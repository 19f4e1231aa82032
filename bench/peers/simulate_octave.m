% The linear part of the example's closed loop, under noise, with the delay rounded to one cycle.
function simulate_octave(rows, path)
  pkg load control;
  tic;
  period_s = 1e-4;
  resonance = @(hz, damping) [1 / (2 * pi * hz)^2, damping / (pi * hz), 1];
  plant = ss(tf(0.92, [1 1.5 0])) * ss(tf(1, [1 / (2 * pi * 1800), 1])) ...
          * ss(tf(resonance(185, 0.03), resonance(215, 0.025))) * ss(tf(1, resonance(640, 0.015)));
  plant = c2d(plant, period_s) * ss(0, 1, 1, 0, period_s);
  loop = feedback([plant; ss([], [], [], 1, period_s)], ss(example_corrector(period_s)), 1, 1);
  rand("state", 1);
  excitation = 5000 * (rand(rows, 1) - 0.5);
  signals = lsim(loop, excitation);
  printf("RMS position %g\n", std(signals(:, 1)));
  write_columns(path, [zeros(rows, 1), signals, excitation]);
  printf("seconds=%.4f\n", toc);
end
