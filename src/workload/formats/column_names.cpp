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
    {" node nodeid nodename ", " pop popid edge edgeid server serverid entity cachenode "},
};

/// Words between spaces, and the nanoseconds or bytes that they stand for.
using UnitWords = std::pair<std::string_view, std::int64_t>;

constexpr UnitWords time_words[] = {{" ns nsec nanos nanoseconds ", 1},
                                    {" us usec micros microseconds ", 1000},
                                    {" ms msec millis milliseconds ", 1'000'000},
                                    {" s sec secs seconds ", 1'000'000'000},
                                    {" min mins minutes ", 60'000'000'000},
                                    {" h hours ", 3'600'000'000'000},
                                    {" days ", 86'400'000'000'000},
                                    {" utc ", 0}};

constexpr UnitWords size_words[] = {{" kb kbytes kilobytes ", 1000},
                                    {" mb mbytes megabytes ", 1'000'000},
                                    {" gb gbytes gigabytes ", 1'000'000'000},
                                    {" kib ", 1 << 10},
                                    {" mib ", 1 << 20},
                                    {" gib ", 1 << 30}};

bool is_among(std::string_view list, std::string_view name) {
    return !name.empty() &&
           list.find(std::string(1, ' ').append(name) + ' ') != std::string_view::npos;
}

/// A plain name without the unit at its end, and that unit or 0. A unit is a word of its own, or
/// follows a usual name for the role.
std::pair<std::string, std::int64_t> split_unit(Role role, std::string name) {
    if (const std::size_t micro = name.find("\u00B5"); micro != std::string::npos)
        name.replace(micro, 2, 1, 'u');
    const std::string plain = plain_name(name);
    if (role != Role::time && role != Role::size) return {plain, 0};
    const Names& names = names_by_role[static_cast<std::size_t>(role)];
    const std::size_t gap = name.find_last_of(" _-([/");
    const std::size_t last_word =
        gap == std::string::npos ? 0 : plain_name(name.substr(0, gap)).size();
    for (std::size_t cut = 1; cut < plain.size() && plain != "ts"; ++cut) {
        const std::string stem = plain.substr(0, cut);
        if (cut != last_word && !is_among(names.certain, stem) && !is_among(names.usual, stem))
            continue;
        for (const auto& [words, unit] : role == Role::time
                                             ? std::span<const UnitWords>(time_words)
                                             : std::span<const UnitWords>(size_words)) {
            if (is_among(words, plain.substr(cut))) return {stem, unit};
        }
    }
    return {plain, 0};
}

}  // namespace

std::vector<std::size_t> columns_named_for(Role role, const std::vector<std::string>& header) {
    const Names& names = names_by_role[static_cast<std::size_t>(role)];
    std::vector<std::size_t> found;
    for (const std::string_view list : {names.certain, names.usual}) {
        for (std::size_t column = 0; column < header.size(); ++column) {
            if (is_among(list, split_unit(role, header[column]).first)) found.push_back(column);
        }
        if (!found.empty()) break;
    }
    return found;
}

std::int64_t unit_in_name(Role role, const std::string& name) {
    return split_unit(role, name).second;
}

}  // namespace cachenet
