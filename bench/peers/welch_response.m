% The plant from 10 Hz to 1 kHz: excitation to position over excitation to output.
function [frequency_hz, response] = welch_response(path, period_s)
  segment = 8192;
  table = dlmread(path, "\t", 2, 0);
  window = hanning(segment);
  cross = zeros(segment, 2);
  for first = 1:segment / 2:rows(table) - segment + 1
    spectra = fft(table(first:first + segment - 1, 2:4) .* window);
    cross += spectra(:, 1:2) .* conj(spectra(:, 3));
  end
  frequency_hz = (0:segment - 1)' / (segment * period_s);
  band = frequency_hz > 10 & frequency_hz < 1000;
  frequency_hz = frequency_hz(band);
  response = cross(band, 1) ./ cross(band, 2);
end
