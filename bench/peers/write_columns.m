% Writes four columns with the controller's precision.
function write_columns(path, columns)
  file = fopen(path, "w");
  fprintf(file, "%.13g\t%.13g\t%.13g\t%.13g\n", columns');
  fclose(file);
end
