// The HDF5 library, loaded on demand and kept from opening anything but one file's bytes.
#pragma once

#include "formats/arrays/library.h"
#include "formats/source.h"

#include <hdf5.h>

// clang-format off
#define HDF5_CALLS(X) \
    X(H5open) X(H5Eset_auto2) X(H5PLset_loading_state) X(H5Lunregister) X(H5Pcreate) \
    X(H5Pset_fapl_core) X(H5Pset_file_image_callbacks) X(H5Pset_file_image) X(H5Fopen) \
    X(H5Oopen) X(H5Idec_ref) X(H5Iget_type) X(H5Literate) X(H5Rdereference2) X(H5Aexists) \
    X(H5Aopen) X(H5Aiterate2) X(H5Aget_type) X(H5Aget_space) X(H5Aread) X(H5Dget_type) \
    X(H5Dget_space) X(H5Dread) X(H5Dget_create_plist) X(H5Pget_layout) X(H5Pget_external_count) \
    X(H5Pall_filters_avail) X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) \
    X(H5Tget_class) X(H5Tget_size) X(H5Tis_variable_str) X(H5Tcreate) X(H5Tinsert) \
    X(H5Tget_nmembers) X(H5Tget_member_name) X(H5Tget_member_class) X(H5Tget_member_index) \
    X(H5free_memory) X(H5P_CLS_FILE_ACCESS_ID_g) X(H5T_NATIVE_DOUBLE_g) X(H5T_STD_REF_OBJ_g)
// clang-format on

typedef struct {
    HDF5_CALLS(LIBRARY_MEMBER)
} Hdf5;

// Fills `h5`, and gives the source as an open file.
bool hdf5_open(Hdf5 *h5, const Source *source, hid_t *file, Error *error);
