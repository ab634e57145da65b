#include "workload/formats/column_names.hpp"

#include "io/table.hpp"

namespace cachenet {
namespace {

/// Plain names between spaces.
struct Names {
    std::string_view certain;
    std::string_view usual;
};

constexpr Names names_by_role[] = {
    {" timestamp relativeunix ",
     " time ts t datetime date unixtime unixtimestamp epoch epochtime clocktime arrival "
     "arrivaltime accesstime eventtime timelocal "},
    {" object objectid objid cachekey hashedpathquery hashedhostpathquery ",
     " id obj oid key url uri path requesturl requesturi csuristem content contentid item itemid "
     "file fileid filename document doc docid video videoid objectname objectkey "},
    {" size objectsize objsize ",
     " bytes sizebytes sizeinbytes sizeb objectsizebytes objectbytes length contentlength "
     "contentsize responsesize responsebytes filesize itemsize bytessent bodybytessent scbytes "},
    {" node nodeid nodename ", " pop popid edge edgeid server serverid site cachenode "},
};

constexpr std::pair<std::string_view, std::int64_t> unit_suffixes[] = {{"milliseconds", 1'000'000},
                                                                       {"microseconds", 1000},
                                                                       {"nanoseconds", 1},
                                                                       {"seconds", 1'000'000'000},
                                                                       {"millis", 1'000'000},
                                                                       {"msec", 1'000'000},
                                                                       {"usec", 1000},
                                                                       {"sec", 1'000'000'000},
                                                                       {"ms", 1'000'000},
                                                                       {"us", 1000},
                                                                       {"ns", 1},
                                                                       {"s", 1'000'000'000},
                                                                       {"utc", 0}};

bool is_among(std::string_view list, std::string_view name) {
    return !name.empty() &&
           list.find(std::string(1, ' ').append(name) + ' ') != std::string_view::npos;
}

/// A name for the time without its suffix, and the unit that that stands for.
std::pair<std::string, Time> split_unit(std::string name) {
    if (const std::size_t micro = name.find("\u00B5"); micro != std::string::npos)
        name[micro] = 'u';
    name = plain_name(name);
    for (const auto& [suffix, nanoseconds] : unit_suffixes) {
        if (!name.ends_with(suffix)) continue;
        const std::string stem = name.substr(0, name.size() - suffix.size());
        const bool is_time =
            is_among(names_by_role[0].certain, stem) || is_among(names_by_role[0].usual, stem);
        if (is_time && name != "ts") return {stem, Time{nanoseconds}};
    }
    return {name, Time{0}};
}

}  // namespace

std::vector<std::size_t> columns_named_for(Role role, const std::vector<std::string>& header) {
    const Names& names = names_by_role[static_cast<std::size_t>(role)];
    std::vector<std::size_t> found;
    for (const std::string_view list : {names.certain, names.usual}) {
        for (std::size_t column = 0; column < header.size(); ++column) {
            if (is_among(list, role == Role::time ? split_unit(header[column]).first
                                                  : plain_name(header[column])))
                found.push_back(column);
        }
        if (!found.empty()) break;
    }
    return found;
}

Time unit_in_name(const std::string& name) {
    return split_unit(name).second;
}

}  // namespace cachenet
