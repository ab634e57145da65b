#include "engine/checkpoint.hpp"

#include <array>

#include <fmt/format.h>

namespace cachenet {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t checkpoint_version = 6;

struct Heading {
    std::array<char, 24> format{"cachenet-checkpoint"};
    std::uint64_t version = checkpoint_version;
    std::uint64_t study = 0;
};

struct Listed {
    std::uint64_t key;
    std::uint64_t rank;
    Section section;
};

struct PartList {
    std::vector<Listed> parts;

    void merge(const PartList& more) {
        parts.insert(parts.end(), more.parts.begin(), more.parts.end());
    }
    void serialize(Archive& archive) { archive(parts); }
};

std::uint64_t key_of(Checkpoint::Kind kind, std::uint32_t number) {
    return std::uint64_t{static_cast<std::uint8_t>(kind)} << 32 | number;
}

Checkpoint::Kind kind_in(std::uint64_t key) {
    return static_cast<Checkpoint::Kind>(key >> 32);
}

/// Puts the heading before what `serialize` writes. On reading it checks it, and sets `version`.
Serializer headed(const fs::path& path, std::uint64_t study, Serializer serialize,
                  std::uint64_t* version = nullptr) {
    return [=, serialize = std::move(serialize)](Archive& archive) {
        Heading heading{.study = study};
        archive(heading);
        if (heading.format != Heading{}.format)
            throw InputError(path.string() + ": is not a checkpoint");
        if (heading.version == 0 || heading.version > checkpoint_version) {
            throw InputError(fmt::format(
                "{}: has format version {}, and this cachenet reads up to {}; use a later cachenet",
                path.string(), heading.version, checkpoint_version));
        }
        if (heading.study != study)
            throw InputError(path.string() +
                             ": is the checkpoint of another scenario, or of other input files or "
                             "--set options");
        if (version != nullptr) *version = heading.version;
        archive.set_version(heading.version);
        serialize(archive);
    };
}

std::vector<fs::path> files_named(const fs::path& folder,
                                  const std::function<bool(const std::string&)>& is_wanted) {
    std::vector<fs::path> found;
    std::error_code absent;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
        if (is_wanted(entry.path().filename().string())) found.push_back(entry.path());
    }
    return found;
}

bool is_of_a_run(const std::string& name) {
    const std::size_t dot = name.find_first_not_of("0123456789", 4);
    if (!name.starts_with("run-") || dot == 4 || dot == std::string::npos) return false;
    const std::string suffix = name.substr(dot);
    return suffix.starts_with(".state") || suffix.starts_with(".results") ||
           suffix.starts_with(".draft");
}

bool is_state_or_results(const std::string& name) {
    return is_of_a_run(name) && (name.ends_with(".state") || name.ends_with(".results"));
}

void remove_files(const std::vector<fs::path>& files) {
    std::error_code ignored;
    for (const fs::path& file : files) fs::remove(file, ignored);
}

}  // namespace

Checkpoint::Checkpoint(fs::path folder, std::uint64_t study, std::size_t run)
    : folder_(std::move(folder)), study_(study), run_(run) {}

bool Checkpoint::is_in(const fs::path& folder, std::uint64_t study) {
    const std::vector<fs::path> files = files_named(folder, is_state_or_results);
    for (const fs::path& file : files)
        read_sealed(file, headed(file, study, [](Archive& /*archive*/) {}));
    return !files.empty();
}

bool Checkpoint::is_any_in(const fs::path& folder) {
    return !files_named(folder, is_state_or_results).empty();
}

void Checkpoint::remove_all(const fs::path& folder) {
    remove_files(files_named(folder, [](const std::string& name) {
        return is_of_a_run(name) && name.ends_with(".state");
    }));
    remove_files(files_named(folder, is_of_a_run));
}

fs::path Checkpoint::path_of(std::string_view suffix) const {
    return folder_ / fmt::format("run-{}.{}", run_, suffix);
}

fs::path Checkpoint::rank_file(std::uint64_t generation, std::uint64_t rank) const {
    return path_of(fmt::format("state-{}.rank-{}", generation, rank));
}

void Checkpoint::remove_rank_files(bool of_present_too) const {
    const std::string any = fmt::format("run-{}.state-", run_);
    const std::string present = fmt::format("{}{}.", any, generation_);
    remove_files(files_named(folder_, [&](const std::string& name) {
        return name.starts_with(any) && (of_present_too || !name.starts_with(present));
    }));
}

void Checkpoint::read_results(const Serializer& serialize) const {
    read_sealed(path_of("results"), headed(path_of("results"), study_, serialize));
}

void Checkpoint::write_results(const Serializer& serialize) const {
    write_sealed(path_of("results"), headed(path_of("results"), study_, serialize));
    if (std::error_code ignored; fs::remove(path_of("state"), ignored)) remove_rank_files(true);
}

std::optional<std::string> Checkpoint::read_draft_suffix() const {
    if (!exists(path_of("draft"))) return std::nullopt;
    std::string suffix;
    read_sealed(path_of("draft"), [&](Archive& archive) { archive(suffix); });
    return suffix;
}

void Checkpoint::write_draft_suffix(std::string suffix) const {
    write_sealed(path_of("draft"), [&](Archive& archive) { archive(suffix); });
}

std::optional<Checkpoint::Premises> Checkpoint::read_premises() const {
    if (!has_state()) return std::nullopt;
    Premises premises{.began_in_version_1 = true,
                      .began_before_version_3 = true,
                      .began_before_version_4 = true,
                      .began_before_version_5 = true,
                      .began_before_version_6 = true};
    std::uint64_t version = 0;
    const auto read = [&](Archive& archive) {
        if (version > 1) archive(premises);
    };
    read_sealed(path_of("state"), headed(path_of("state"), study_, read, &version));
    return premises;
}

void Checkpoint::write_state(Communicator& ranks, Time time, std::span<const Part> parts) {
    std::uint64_t generation = generation_ + 1;
    const fs::path own = rank_file(generation, ranks.rank());
    PartList list;
    try {
        together(ranks, [&] {
            SectionWriter file(own);
            for (const Part& part : parts)
                list.parts.push_back({key_of(part.kind, part.number),
                                      static_cast<std::uint64_t>(ranks.rank()),
                                      file.write(part.serialize)});
            file.close();
        });
        reduce(ranks, list);
        together(ranks, [&] {
            if (ranks.rank() != 0) return;
            write_sealed(path_of("state"), headed(path_of("state"), study_, [&](Archive& archive) {
                             archive(premises_, generation, time, list);
                         }));
        });
    } catch (const Error& error) {
        remove_files({own});
        throw Error(fmt::format("{}{}", error.what(),
                                generation_ > 0 ? "; the checkpoint before is still good" : ""));
    }
    generation_ = generation;
    if (ranks.rank() == 0) remove_rank_files(false);
}

std::optional<Time> Checkpoint::read_state(Communicator& ranks, std::span<const Part> parts,
                                           const Serializer& serialize_tally,
                                           const Upgrade& upgrade) {
    std::optional<Time> found;
    together(ranks, [&] {
        std::map<std::uint64_t, const Serializer*> wanted;
        for (const Part& part : parts) wanted[key_of(part.kind, part.number)] = &part.serialize;
        const auto is_own_tally = [&](const Listed& part) {
            return kind_in(part.key) == Kind::tally &&
                   static_cast<int>(part.rank % ranks.size()) == ranks.rank();
        };
        Time time{0};
        std::vector<Listed> own;
        std::uint64_t version = 0;
        const auto read_list = [&](Archive& archive) {
            if (version > 1) archive(premises_);
            archive(generation_, time);
            for (std::uint64_t left = archive.length(0); left > 0; --left) {
                const Listed part = archive.copy(Listed{});
                if (is_own_tally(part) || wanted.contains(part.key)) own.push_back(part);
            }
        };
        read_sealed(path_of("state"), headed(path_of("state"), study_, read_list, &version));
        if (version == 1 && !upgrade) return;

        // The list goes rank by rank, so each file is opened once.
        std::optional<InputFile> open_file;
        std::uint64_t open_rank = 0;
        const auto read = [&](const Listed& part, const Serializer& serialize) {
            if (std::exchange(open_rank, part.rank) != part.rank || !open_file)
                open_file.emplace(rank_file(generation_, part.rank));
            read_section(*open_file, part.section, [&](Archive& file) {
                file.set_version(version);
                ByteBuffer bytes;
                Packer packer(bytes);
                const Stored stored{kind_in(part.key), static_cast<std::uint32_t>(part.key),
                                    version, file};
                const std::uint64_t later_version = upgrade ? upgrade(stored, packer) : 0;
                if (later_version == 0) return serialize(file);
                Unpacker upgraded(bytes.view());
                upgraded.set_version(later_version);
                serialize(upgraded);
                if (!upgraded.is_at_end()) throw Error("an old checkpoint was not converted whole");
            });
        };
        for (const Listed& part : own) {
            if (is_own_tally(part)) read(part, serialize_tally);
            if (const auto found = wanted.extract(part.key)) read(part, *found.mapped());
        }
        if (!wanted.empty())
            throw InputError(path_of("state").string() + ": lacks parts of this run");
        found = time;
    });
    return found;
}

}  // namespace cachenet
