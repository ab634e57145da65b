#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/archive.hpp"

/// The little of HDF5 that cachenet needs. Failures throw Error, with the file's name.
namespace cachenet::hdf5 {

using Scalar = std::variant<std::int64_t, double, std::string>;
using Attribute = std::pair<std::string, Scalar>;

/// A dataset in row-major order. An empty shape means a scalar.
struct Array {
    using Values = std::variant<std::vector<std::uint64_t>, std::vector<std::int64_t>,
                                std::vector<double>, std::vector<std::string>>;

    std::vector<std::uint64_t> shape;
    Values values;

    std::size_t size() const {
        return std::visit([](const auto& held) { return held.size(); }, values);
    }
    void serialize(Archive& archive) { archive(shape, values); }
    bool operator==(const Array&) const = default;
};

/// An open dataset, which must not outlive its file.
class Dataset {
public:
    Dataset(Dataset&& other) noexcept;
    Dataset& operator=(Dataset&&) = delete;
    ~Dataset();

    /// The array must have the type and the shape of the one that it replaces.
    void overwrite(const Array& array);

private:
    friend class File;
    Dataset(std::int64_t id, std::string file) : id_(id), file_(std::move(file)) {}

    std::int64_t id_;
    std::string file_;
};

/// An open file, in which groups and datasets go by their paths.
class File {
public:
    static File create(const std::filesystem::path& path);
    /// One that is never stored. No other file, here or on disk, may have its name.
    static File in_memory(const std::string& name);
    static File open(const std::filesystem::path& path);

    File(File&& other) noexcept;
    File& operator=(File&&) = delete;
    ~File();

    /// Flushes and closes, and unlike the destructor reports a failure.
    void close();

    /// Groups above a new group or dataset are made as needed.
    void add_group(const std::string& path, std::span<const Attribute> attributes = {});
    Dataset write(const std::string& path, const Array& array,
                  std::span<const Attribute> attributes = {});
    void set_attribute(const std::string& path, const std::string& name, const Scalar& value);

    /// A group with all in it. Nothing in it may have more than eight attributes, or the library
    /// crashes on those with text (its issue 2414).
    void copy(const File& from, const std::string& source, const std::string& path);
    /// Adds rows to a table of integers, which it makes if need be, stored in chunks of
    /// `chunk_rows`.
    void append_rows(const std::string& path, std::span<const std::uint64_t> values,
                     std::uint64_t columns, std::uint64_t chunk_rows);
    /// Reads rows of such a table from `first` on, and returns how many.
    std::size_t read_rows(const std::string& path, std::uint64_t first, std::uint64_t columns,
                          std::span<std::uint64_t> values) const;

    bool has(const std::string& path) const;
    Array read(const std::string& path) const;
    std::optional<Scalar> attribute(const std::string& path, const std::string& name) const;

    /// The attribute if it is there and has this type, and else 0 or "".
    template <class T>
    T attribute_or_zero(const std::string& path, const std::string& name) const {
        const auto value = attribute(path, name);
        return value && std::holds_alternative<T>(*value) ? std::get<T>(*value) : T{};
    }
    /// Throws InputError unless the root says that the file has this format, in a version up to
    /// `latest`.
    void check_format(std::string_view format, std::string_view what, std::int64_t latest) const;
    /// The names in a group, sorted.
    std::vector<std::string> members(const std::string& path) const;

    /// In the order in which they were set, for a group that `add_group` made.
    std::vector<Attribute> attributes(const std::string& path) const;

private:
    File(std::int64_t id, std::string name) : id_(id), name_(std::move(name)) {}

    std::int64_t id_;
    std::string name_;
};

}  // namespace cachenet::hdf5

namespace cachenet {

/// Whatever is wrong with a file that is being read is bad input.
auto as_input(const auto& read) {
    try {
        return read();
    } catch (const Error& error) {
        throw InputError(error.what());
    }
}

}  // namespace cachenet
