#include "formats/arrays/hdf5_library.h"

// With these five, HDF5 reads the source where it lies, instead of a copy of a copy.
static void *lend(size_t size, H5FD_file_image_op_t operation, void *bytes) {
    (void)size, (void)operation;
    return bytes;
}

static void *copy_nothing(void *to, const void *from, size_t size, H5FD_file_image_op_t operation,
                          void *bytes) {
    (void)from, (void)size, (void)operation, (void)bytes;
    return to;
}

static herr_t free_nothing(void *image, H5FD_file_image_op_t operation, void *bytes) {
    (void)image, (void)operation, (void)bytes;
    return 0;
}

static void *share(void *bytes) {
    return bytes;
}

static herr_t unshare_nothing(void *bytes) {
    (void)bytes;
    return 0;
}

bool hdf5_open(Hdf5 *h5, const Source *source, hid_t *file, Error *error) {
    enum { READ_ONLY = 0, INCREMENT = 1 << 16 }; // H5F_ACC_RDONLY is a call into the library
    Library library = library_open(HDF5_LIBRARY);
#define LOAD(name) LIBRARY_LOAD(&library, h5, name);
    HDF5_CALLS(LOAD)
    if (!library_is_whole(&library, source->name, error))
        return false;
    // Without the class of external links, no chain of soft links can lead to another file either.
    if (h5->H5open() < 0 || h5->H5Eset_auto2(H5E_DEFAULT, NULL, NULL) < 0 ||
        h5->H5PLset_loading_state(0) < 0 || h5->H5Lunregister(H5L_TYPE_EXTERNAL) < 0)
        return FAIL(error, "%s: the HDF5 library does not start", source->name);
    void *bytes = (void *)source->bytes;
    H5FD_file_image_callbacks_t callbacks = {lend,  copy_nothing,    NULL, free_nothing,
                                             share, unshare_nothing, bytes};
    hid_t access = h5->H5Pcreate(*h5->H5P_CLS_FILE_ACCESS_ID_g);
    bool ready = h5->H5Pset_fapl_core(access, INCREMENT, false) >= 0 &&
                 h5->H5Pset_file_image_callbacks(access, &callbacks) >= 0 &&
                 h5->H5Pset_file_image(access, bytes, source->size) >= 0;
    // An image needs a name that no file has.
    *file = ready ? h5->H5Fopen("/dev/null/image", READ_ONLY, access) : -1;
    return *file >= 0 || FAIL(error,
                              "%s: the HDF5 or MAT 7.3 file is damaged, cut short, or was not "
                              "closed by its writer",
                              source->name);
}
