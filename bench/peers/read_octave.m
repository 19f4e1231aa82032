% Reads a gathering, and no more.
function read_octave(path)
  tic;
  disp(size(dlmread(path, "\t", 2, 0)));
  printf("seconds=%.4f\n", toc);
end
