#include "results/results_file.hpp"

#include "cachenet/core/version.hpp"
#include "results/columns.hpp"
#include "results/format.hpp"

namespace cachenet {

ResultsFile::ResultsFile(const std::filesystem::path& path, bool replace)
    : output_(path, replace), file_(as_input([&] { return hdf5::File::create(output_.draft()); })) {
    file_.set_attribute("/", "format", std::string(results_format));
    file_.set_attribute("/", "format_version", results_format_version);
    file_.add_group("/runs");
}

void ResultsFile::add_run(std::size_t number, const RunLabel& label, const Datasets& datasets) {
    const std::string run = "/runs/" + std::to_string(number) + "/";
    const hdf5::Attribute attributes[] = {{"case", label.case_name},
                                          {"replication", std::int64_t{label.replication}},
                                          {"scenario", label.scenario}};
    file_.add_group(run, attributes);
    file_.add_group(run + "parameters", label.parameters);
    groups_.write(run, datasets);
}

void ResultsFile::copy_run(const hdf5::File& from, std::size_t number) {
    const std::string run = "/runs/" + std::to_string(number) + "/";
    const RunLabel label = as_input([&] {
        return RunLabel{
            from.attribute_or_zero<std::string>(run, "case"),
            static_cast<std::uint32_t>(from.attribute_or_zero<std::int64_t>(run, "replication")),
            from.attributes(run + "parameters"),
            from.attribute_or_zero<std::string>(run, "scenario")};
    });
    add_run(number, label, {});
    for (const std::string& name : from.members(run)) {
        if (name != "parameters") file_.copy(from, run + name, run + name);
    }
}

void ResultsFile::finish(const Provenance& provenance) {
    const auto write = [&](const std::string& name, const hdf5::Array& array) {
        write_described(file_, "/", "provenance/" + name, array);
    };
    std::vector<double> compute;
    std::vector<double> wait;
    std::vector<std::uint64_t> peak;
    std::int64_t messages = 0;
    for (const Effort& rank : provenance.ranks) {
        compute.push_back(rank.compute_seconds);
        wait.push_back(rank.wait_seconds);
        peak.push_back(rank.peak_bytes);
        messages += static_cast<std::int64_t>(rank.cross_rank_messages);
    }
    write("compute_seconds", {{compute.size()}, compute});
    write("wait_seconds", {{wait.size()}, wait});
    write("peak_bytes", {{peak.size()}, peak});
    file_.set_attribute("/provenance", "version", std::string(version()));
    file_.set_attribute("/provenance", "ranks", std::ssize(provenance.ranks));
    file_.set_attribute("/provenance", "threads", provenance.threads);
    file_.set_attribute("/provenance", "wall_seconds", provenance.wall_seconds);
    file_.set_attribute("/provenance", "cross_rank_messages", messages);
    file_.set_attribute("/provenance", "study", provenance.study);
    file_.set_attribute("/provenance", "runs_in_study", provenance.runs_in_study);
    if (const std::optional<Profile>& profile = provenance.profile) {
        write("processes/name", {{profile->names.size()}, profile->names});
        using Connection = Profile::Connection;
        const auto source = [](const Connection& one) -> std::uint64_t { return one.from; };
        const auto target = [](const Connection& one) -> std::uint64_t { return one.to; };
        write("processes/seconds", columns::column(profile->processes, &Profile::Process::seconds));
        write("channels/source", columns::column(profile->connections, source));
        write("channels/target", columns::column(profile->connections, target));
        write("channels/bytes", columns::column(profile->connections, &Connection::bytes));
        write("channels/packed_bytes",
              columns::column(profile->connections, &Connection::packed_bytes));
        file_.set_attribute("/provenance", "moves", static_cast<std::int64_t>(profile->moves));
        file_.set_attribute("/provenance", "steps", static_cast<std::int64_t>(profile->steps));
        file_.set_attribute("/provenance", "stages", static_cast<std::int64_t>(profile->stages));
    }
    file_.close();
    output_.publish();
}

}  // namespace cachenet
