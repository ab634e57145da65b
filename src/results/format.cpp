#include "results/format.hpp"

#include "core/table.hpp"

namespace cachenet {

hdf5::Dataset write_described(hdf5::File& file, const std::string& group, const std::string& name,
                              const hdf5::Array& array) {
    const DatasetInfo& info =
        row_named(dataset_table(), name.starts_with("counters/") ? "counters/NAME" : name);
    const hdf5::Attribute attributes[] = {{"description", std::string(info.description)},
                                          {"units", std::string(info.units)}};
    return file.write(group + name, array, attributes);
}

}  // namespace cachenet
