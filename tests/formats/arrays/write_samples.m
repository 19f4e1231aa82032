% Writes Octave's part of samples/. The data is that of write_samples.py.
save_header_format_string('# Written by Octave');
k = (0:15)';
rig.u = int16(k - 8);
rig.pos = single(k / 4);
rig.matrix = [k - 8, k / 4];
rig.fs = 500;
cells = {'text', k' / 4};
save('-v6', 'samples/octave6.mat', 'rig', 'cells');
save('-v7', 'samples/octave7.mat', 'rig', 'cells');
save('-hdf5', 'samples/octave.h5', 'rig');
