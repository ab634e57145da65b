#include "trace/formats/column_names.hpp"

#include "core/text.hpp"
#include "io/table.hpp"

namespace cachenet {
namespace {

/// The column names for one role. Each list has results of `plain_name`, between spaces.
struct Names {
    std::string_view certain;
    std::string_view in_logs;  // The names that servers and CDNs use, the best first.
    std::string_view usual;
};

constexpr Names names_by_role[] = {
    {" timestamp relativeunix ",
     " edgestarttimestamp startutc reqtimesec timestart starttime msec timeiso8601 optime start ",
     " time ts t datetime date unixtime unixtimestamp epoch epochtime clocktime arrival "
     "arrivaltime accesstime eventtime timelocal "},
    {" object objectid objid cachekey hashedpathquery hashedhostpathquery ",
     " clientrequesturi requesturi requesturl urloriginal urlfull requrl csuristem csuri "
     "clientrequestpath requestpath reqpath urlpath uripath ",
     " id obj oid key url uri path content contentid item itemid file fileid filename document doc "
     "docid video videoid objectname objectkey hashids blockids "},
    {" size objectsize objsize ",
     " bodybytessent edgeresponsebodybytes responsebodysize responsebodybytes respbodysize "
     "downstreamcontentsize edgeresponsebytes scbytes bytessent sentbytes respbytes bytesout "
     "byteswritten written ",
     " bytes sizebytes sizeinbytes sizeb objectsizebytes objectbytes length contentlength "
     "contentsize responsesize responsebytes filesize itemsize valuesize "},
    {" node nodeid nodename ", "", " pop popid edge edgeid server serverid entity cachenode "},
    {"", "", " date datelocal dateutc "},
    {"",
     " clientrequesthost xhostheader requesthost reqhost httphost cshost vhost virtualhost "
     "authority urldomain domain host domainname servername ssitename site hostname ",
     ""},
    {"", " csuriquery query querystring querystr args urlquery uriquery requestquery ", ""},
    {"", " clientrequestmethod csmethod requestmethod reqmethod httpmethod method verb httpverb ",
     ""},
    {"", " op operation optype command cmd requesttype type action ", ""},
    {"",
     " edgeresponsestatus scstatus downstreamstatus responsestatus responsestatuscode respstatus "
     "elbstatuscode httpstatus httpstatuscode statuscode responsecode httpcode status response "
     "code ",
     ""},
    {"", " opcount ", ""},
    {"", " keysize ", ""},
    {"",
     " senthttpcontentrange contentrange sccontentrange httprange csrange requestrange range "
     "byterange scrangestart rangestart ",
     ""},
    {"", " scrangeend rangeend ", ""},
    {"",
     " clientip remoteaddr remoteip cip csip cliip clienthost clientaddr clientaddress client "
     "clientid sourceip srcip ip ipaddress userid user ",
     ""},
    {"",
     " cachecachestatus upstreamcachestatus cachestatus xedgeresulttype responsestate "
     "fastlyinfostate cachestate "
     "cacheresult hitmiss xcache cachehit cache cs hit ",
     ""},
    {"",
     " ttl maxage maxagesec cachettl senthttpcachecontrol upstreamhttpcachecontrol cachecontrol "
     "sccachecontrol ",
     ""},
    {"", " senthttpcachecontrol upstreamhttpcachecontrol cachecontrol sccachecontrol ", ""},
    {"", " class trafficclass ", ""},
};
static_assert(std::size(names_by_role) == std::size(role_names));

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

/// Splits a name into its plain form without the unit at its end, and that unit or 0. A unit is a
/// word of its own, or follows a usual name for the role.
std::pair<std::string, std::int64_t> split_unit(Role role, std::string name) {
    if (const std::size_t micro = name.find("\u00B5"); micro != std::string::npos)
        name.replace(micro, 2, 1, 'u');
    const std::string plain = plain_name(name);
    if (role == Role::ttl) role = Role::time;
    const Names& names = names_by_role[static_cast<std::size_t>(role)];
    if ((role != Role::time && role != Role::size) || is_among(names.in_logs, plain))
        return {plain, 0};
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
    std::vector<std::string> plain;
    plain.reserve(header.size());
    for (const std::string& name : header) plain.push_back(split_unit(role, name).first);
    const auto among = [&](std::string_view list) {
        std::vector<std::size_t> found;
        for (std::size_t column = 0; column < plain.size(); ++column) {
            if (is_among(list, plain[column])) found.push_back(column);
        }
        return found;
    };
    if (std::vector<std::size_t> found = among(names.certain); !found.empty()) return found;
    const std::vector<std::size_t> found = among(names.in_logs);
    // Beside a plain "time", a "start" may be anything.
    if (found.empty() || (role == Role::time && !among(" time ts t datetime ").empty()))
        return among(names.usual);
    return {*std::ranges::min_element(found, {}, [&](std::size_t column) {
        return names.in_logs.find(' ' + plain[column] + ' ');
    })};
}

bool is_column_name(const std::string& name) {
    return std::ranges::any_of(names_by_role, [plain = plain_name(name)](const Names& names) {
        return is_among(names.certain, plain) || is_among(names.in_logs, plain) ||
               is_among(names.usual, plain);
    });
}

std::int64_t unit_in_name(Role role, const std::string& name) {
    return split_unit(role, name).second;
}

}  // namespace cachenet
