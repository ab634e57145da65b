#include "io/hdf5.hpp"

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <utility>

#include <fmt/format.h>
#include <hdf5.h>

#include "cachenet/core/error.hpp"
#include "io/system_error.hpp"

namespace cachenet::hdf5 {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>, "HDF5 1.10 or later is needed");

/// Owns an identifier of any class.
class Id {
public:
    explicit Id(hid_t id) : id_(id) {}
    Id(Id&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
    ~Id() {
        if (id_ >= 0) H5Idec_ref(id_);
    }
    operator hid_t() const { return id_; }

private:
    hid_t id_;
};

/// What went wrong at the bottom of the library's error stack.
std::string cause() {
    std::string innermost = "the HDF5 library gave no reason";
    const auto take_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
        if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
        return 0;
    };
    const std::string system_cause = last_error();
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_first, &innermost);
    if (innermost.find("to lock") != std::string::npos) {
        return "the file cannot be locked; if no program has it open, this file system lacks "
               "locks: set HDF5_USE_FILE_LOCKING=FALSE";
    }
    // The library buries a system call's failure in a dump of its arguments.
    return innermost.find("errno") == std::string::npos ? innermost : system_cause;
}

/// The library is seldom built for threads, and threads read traces.
std::unique_lock<std::recursive_mutex> take_turn() {
    static std::recursive_mutex library;
    std::unique_lock turn(library);
    // After a failed write, the library's own clean-up at exit crashes on the broken file.
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return turn;
}

/// Has the library to itself, and turns its negative results into an Error that says what was being
/// done.
struct Attempt {
    std::string_view file;
    std::string_view action;
    std::string_view path;
    std::unique_lock<std::recursive_mutex> turn = take_turn();

    template <class Result>
    Result operator()(Result result) const {
        if (result >= 0) return result;
        throw Error(fmt::format("{}: cannot {}{}: {}", file, action, path, cause()));
    }
};

template <class T>
hid_t type_of() {
    if constexpr (std::is_same_v<T, std::uint64_t>) return H5T_NATIVE_UINT64;
    if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
    if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
    static const hid_t text = [] {
        const hid_t type = H5Tcopy(H5T_C_S1);
        H5Tset_size(type, H5T_VARIABLE);
        H5Tset_cset(type, H5T_CSET_UTF8);
        return type;
    }();
    return text;
}

/// Calls `write(type, data)` with the values as the library wants them.
template <class T>
void with_data(const std::vector<T>& values, const auto& write) {
    if constexpr (std::is_same_v<T, std::string>) {
        std::vector<const char*> texts;
        texts.reserve(values.size());
        for (const std::string& text : values) texts.push_back(text.c_str());
        write(type_of<T>(), texts.data());
    } else {
        write(type_of<T>(), values.data());
    }
}

/// Reads `count` values of the stored type with `read(type, data)`.
Array::Values read_values(hid_t stored, std::size_t count, const auto& read) {
    const auto numbers = [&]<class T>(T) {
        std::vector<T> values(count);
        if (count > 0) read(type_of<T>(), values.data());
        return values;
    };
    const H5T_class_t kind = H5Tget_class(stored);
    if (kind == H5T_INTEGER && H5Tget_sign(stored) == H5T_SGN_NONE) return numbers(std::uint64_t{});
    if (kind == H5T_INTEGER) return numbers(std::int64_t{});
    if (kind != H5T_STRING) return numbers(double{});
    std::vector<char*> texts(count);
    if (count > 0) read(type_of<std::string>(), texts.data());
    std::vector<std::string> values;
    for (char* text : texts) {
        values.emplace_back(text == nullptr ? "" : text);
        H5free_memory(text);
    }
    return values;
}

/// Some rows of a table, as the library wants them described.
struct Rows {
    Rows(hid_t dataset, hsize_t first, hsize_t count, hsize_t columns)
        : shape{count, columns},
          in_memory(H5Screate_simple(2, shape, nullptr)),
          in_file(H5Dget_space(dataset)) {
        const hsize_t corner[] = {first, 0};
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, corner, nullptr, shape, nullptr);
    }

    hsize_t shape[2];
    Id in_memory;
    Id in_file;
};

/// Lists of properties take longer to make than a small dataset, so these are made once.
struct Properties {
    Properties() {
        H5Pset_create_intermediate_group(with_parents, 1);
        H5Pset_attr_creation_order(ordered, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
        H5Pset_layout(compact, H5D_COMPACT);
    }

    hid_t with_parents = H5Pcreate(H5P_LINK_CREATE);
    hid_t ordered = H5Pcreate(H5P_GROUP_CREATE);
    hid_t compact = H5Pcreate(H5P_DATASET_CREATE);  // With its values in its header.
    hid_t scalar = H5Screate(H5S_SCALAR);
};

const Properties& properties() {
    static const Properties made;
    return made;
}

/// Runs are gone through once, so the cache would grow in vain. Its entries take twenty times the
/// memory that it counts.
void limit_metadata_cache(hid_t access) {
    H5AC_cache_config_t cache{};
    cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
    H5Pget_mdc_config(access, &cache);
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = 1 << 20;
    H5Pset_mdc_config(access, &cache);
}

void add_attributes(const Attempt& must, hid_t object, std::span<const Attribute> attributes) {
    for (const Attribute& one : attributes) {
        const auto store = [&](hid_t type, const void* data) {
            const Id attribute(must(H5Acreate2(object, one.first.c_str(), type, properties().scalar,
                                               H5P_DEFAULT, H5P_DEFAULT)));
            must(H5Awrite(attribute, type, data));
        };
        std::visit([&]<class T>(const T& value) { with_data(std::vector<T>{value}, store); },
                   one.second);
    }
}

template <class Info>
herr_t collect_name(hid_t /*object*/, const char* name, const Info* /*info*/, void* names) {
    static_cast<std::vector<std::string>*>(names)->emplace_back(name);
    return 0;
}

}  // namespace

Dataset::Dataset(Dataset&& other) noexcept
    : id_(std::exchange(other.id_, -1)), file_(std::move(other.file_)) {}

Dataset::~Dataset() {
    if (id_ < 0) return;
    const auto turn = take_turn();
    H5Dclose(id_);
}

void Dataset::overwrite(const Array& array) {
    const Attempt must{file_, "write", ""};
    const auto store = [&](hid_t type, const void* data) {
        must(H5Dwrite(id_, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    };
    if (array.size() > 0)
        std::visit([&](const auto& values) { with_data(values, store); }, array.values);
}

File File::create(const std::filesystem::path& path) {
    const std::string name = path.string();
    const Attempt must{name, "create", ""};
    // With a sieve buffer, a small dataset is written only when it is closed, unchecked.
    const Id access(H5Pcreate(H5P_FILE_ACCESS));
    must(H5Pset_sieve_buf_size(access, 0));
    limit_metadata_cache(access);
    return {must(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)), name};
}

File File::in_memory(const std::string& name) {
    const Attempt must{"memory", "create an HDF5 file", ""};
    const Id access(H5Pcreate(H5P_FILE_ACCESS));
    must(H5Pset_fapl_core(access, 1 << 16, false));
    limit_metadata_cache(access);
    return {must(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)), "memory"};
}

File File::open(const std::filesystem::path& path) {
    const std::string name = path.string();
    const Attempt must{name, "open as HDF5", ""};
    const Id access(H5Pcreate(H5P_FILE_ACCESS));
    limit_metadata_cache(access);
    return {must(H5Fopen(name.c_str(), H5F_ACC_RDONLY, access)), name};
}

File::File(File&& other) noexcept
    : id_(std::exchange(other.id_, -1)), name_(std::move(other.name_)) {}

File::~File() {
    const auto turn = take_turn();
    if (id_ >= 0) H5Fclose(id_);
}

void File::close() {
    const Attempt must{name_, "write", ""};
    must(H5Fclose(std::exchange(id_, -1)));
}

void File::add_group(const std::string& path, std::span<const Attribute> attributes) {
    const Attempt must{name_, "write ", path};
    const Id group(must(H5Gcreate2(id_, path.c_str(), properties().with_parents,
                                   properties().ordered, H5P_DEFAULT)));
    add_attributes(must, group, attributes);
}

Dataset File::write(const std::string& path, const Array& array,
                    std::span<const Attribute> attributes) {
    constexpr std::size_t most_in_header = 256;
    const Attempt must{name_, "write ", path};
    const std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
    const Id space(shape.empty()
                       ? H5Screate(H5S_SCALAR)
                       : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    const bool is_small = array.size() > 0 && array.size() <= most_in_header;
    const hid_t type =
        std::visit([]<class T>(const std::vector<T>&) { return type_of<T>(); }, array.values);
    Dataset dataset(must(H5Dcreate2(id_, path.c_str(), type, space, properties().with_parents,
                                    is_small ? properties().compact : H5P_DEFAULT, H5P_DEFAULT)),
                    name_);
    dataset.overwrite(array);
    add_attributes(must, dataset.id_, attributes);
    return dataset;
}

void File::set_attribute(const std::string& path, const std::string& name, const Scalar& value) {
    const Attempt must{name_, "write ", path};
    const Attribute attribute{name, value};
    add_attributes(must, Id(must(H5Oopen(id_, path.c_str(), H5P_DEFAULT))), {&attribute, 1});
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the file.
void File::copy(const File& from, const std::string& source, const std::string& path) {
    const std::string what = path + " from " + from.name_;
    const Attempt must{name_, "copy ", what};
    must(H5Ocopy(from.id_, source.c_str(), id_, path.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

void File::append_rows(const std::string& path, std::span<const std::uint64_t> values,
                       std::uint64_t columns, std::uint64_t chunk_rows) {
    const Attempt must{name_, "write ", path};
    if (!has(path)) {
        const hsize_t none[] = {0, columns};
        const hsize_t most[] = {H5S_UNLIMITED, columns};
        const hsize_t chunk[] = {chunk_rows, columns};
        const Id space(H5Screate_simple(2, none, most));
        const Id chunked(H5Pcreate(H5P_DATASET_CREATE));
        H5Pset_chunk(chunked, 2, chunk);
        H5Pset_fletcher32(chunked);
        const Id made(must(H5Dcreate2(id_, path.c_str(), H5T_NATIVE_UINT64, space, H5P_DEFAULT,
                                      chunked, H5P_DEFAULT)));
    }
    const Id dataset(must(H5Dopen2(id_, path.c_str(), H5P_DEFAULT)));
    const std::uint64_t first =
        must(H5Sget_simple_extent_npoints(Id(H5Dget_space(dataset)))) / columns;
    const hsize_t grown[] = {first + values.size() / columns, columns};
    must(H5Dset_extent(dataset, grown));
    const Rows rows(dataset, first, values.size() / columns, columns);
    must(H5Dwrite(dataset, H5T_NATIVE_UINT64, rows.in_memory, rows.in_file, H5P_DEFAULT,
                  values.data()));
    must(H5Dflush(dataset));
}

std::size_t File::read_rows(const std::string& path, std::uint64_t first, std::uint64_t columns,
                            std::span<std::uint64_t> values) const {
    const Attempt must{name_, "read ", path};
    const Id dataset(must(H5Dopen2(id_, path.c_str(), H5P_DEFAULT)));
    const Id space(must(H5Dget_space(dataset)));
    hsize_t shape[2] = {};
    if (H5Sget_simple_extent_ndims(space) == 2) H5Sget_simple_extent_dims(space, shape, nullptr);
    if (shape[1] != columns)
        throw Error(fmt::format("{}: {} is not a table of {} columns", name_, path, columns));
    const std::uint64_t count = std::min<std::uint64_t>(
        values.size() / columns, shape[0] - std::min<std::uint64_t>(first, shape[0]));
    if (count == 0) return 0;
    const Rows rows(dataset, first, count, columns);
    must(H5Dread(dataset, H5T_NATIVE_UINT64, rows.in_memory, rows.in_file, H5P_DEFAULT,
                 values.data()));
    return count;
}

bool File::has(const std::string& path) const {
    const auto turn = take_turn();
    return H5Lexists(id_, path.c_str(), H5P_DEFAULT) > 0;
}

Array File::read(const std::string& path) const {
    const Attempt must{name_, "read ", path};
    const Id dataset(must(H5Dopen2(id_, path.c_str(), H5P_DEFAULT)));
    const Id space(must(H5Dget_space(dataset)));
    const Id stored(must(H5Dget_type(dataset)));
    std::vector<hsize_t> shape(must(H5Sget_simple_extent_ndims(space)));
    H5Sget_simple_extent_dims(space, shape.data(), nullptr);
    const auto load = [&](hid_t type, void* data) {
        must(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    };
    return {{shape.begin(), shape.end()},
            read_values(stored, must(H5Sget_simple_extent_npoints(space)), load)};
}

std::optional<Scalar> File::attribute(const std::string& path, const std::string& name) const {
    const Attempt must{name_, "read ", path};
    const Id object(must(H5Oopen(id_, path.c_str(), H5P_DEFAULT)));
    if (H5Aexists(object, name.c_str()) <= 0) return std::nullopt;
    const Id attribute(must(H5Aopen(object, name.c_str(), H5P_DEFAULT)));
    const Id space(must(H5Aget_space(attribute)));
    const Id stored(must(H5Aget_type(attribute)));
    if (H5Sget_simple_extent_npoints(space) != 1) return std::nullopt;
    const auto load = [&](hid_t type, void* data) { must(H5Aread(attribute, type, data)); };
    const auto first = []<class T>(const std::vector<T>& values) -> Scalar {
        if constexpr (std::is_integral_v<T>) {
            return static_cast<std::int64_t>(values[0]);
        } else {
            return values[0];
        }
    };
    return std::visit(first, read_values(stored, 1, load));
}

void File::check_format(std::string_view format, std::string_view what, std::int64_t latest) const {
    if (attribute_or_zero<std::string>("/", "format") != format) {
        throw InputError(
            fmt::format("{}: is an HDF5 file, but not one of cachenet's {}", name_, what));
    }
    const auto version = attribute_or_zero<std::int64_t>("/", "format_version");
    if (version < 1 || version > latest) {
        throw InputError(fmt::format(
            "{}: has format version {}, and this cachenet reads up to {}; use a later cachenet",
            name_, version, latest));
    }
}

std::vector<std::string> File::members(const std::string& path) const {
    const Attempt must{name_, "read ", path};
    std::vector<std::string> names;
    must(H5Literate_by_name(id_, path.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr,
                            collect_name<H5L_info_t>, &names, H5P_DEFAULT));
    return names;
}

std::vector<Attribute> File::attributes(const std::string& path) const {
    const Attempt must{name_, "read ", path};
    std::vector<std::string> names;
    must(H5Aiterate_by_name(id_, path.c_str(), H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr,
                            collect_name<H5A_info_t>, &names, H5P_DEFAULT));
    std::vector<Attribute> all;
    for (const std::string& name : names) {
        if (const auto value = attribute(path, name)) all.emplace_back(name, *value);
    }
    return all;
}

}  // namespace cachenet::hdf5
