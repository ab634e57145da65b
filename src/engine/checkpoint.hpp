#pragma once

#include "core/types.hpp"
#include "engine/communicator.hpp"
#include "io/sealed_file.hpp"

namespace cachenet {

/// The run was stopped on request, and its state is saved.
class Stopped : public Error {
public:
    using Error::Error;
};

/// What one run of a study keeps in a folder: its results once it has finished, and until then its
/// last whole state.
///
/// A state is a file from each rank, and a list of their parts. New files stand beside the old ones
/// until a new list has taken the old one's name, so a failure at any moment leaves one whole
/// state.
class Checkpoint {
public:
    enum class Kind : std::uint8_t { process, connection, tally };

    struct Part {
        Kind kind;
        std::uint32_t number;
        Serializer serialize;
    };

    /// A part as a checkpoint has it.
    struct Stored {
        Kind kind;
        std::uint32_t number;
        std::uint64_t version;
        Archive& archive;
    };

    /// Reads a stored part, writes it to `out` as a later version has it, and returns that version.
    /// Returns 0, and reads nothing, if the part needs no conversion.
    using Upgrade = std::function<std::uint64_t(const Stored&, Archive& out)>;

    /// What was settled before the run began, and holds for the rest of it.
    struct Premises {
        bool began_in_version_1 = false;
        std::uint64_t warmup = 0;  ///< This is set if the warm-up is automatic.
        bool is_warmup_settled = false;
        bool began_before_version_3 = false;
        bool began_before_version_4 = false;
        bool began_before_version_5 = false;
        bool began_before_version_6 = false;

        void serialize(Archive& archive) {
            archive(began_in_version_1, warmup, is_warmup_settled);
            began_before_version_3 = archive.is_before(3) || archive.copy(began_before_version_3);
            began_before_version_4 = archive.is_before(4) || archive.copy(began_before_version_4);
            began_before_version_5 = archive.is_before(5) || archive.copy(began_before_version_5);
            began_before_version_6 = archive.is_before(6) || archive.copy(began_before_version_6);
        }
    };

    /// `study` tells this scenario from others.
    Checkpoint(std::filesystem::path folder, std::uint64_t study, std::size_t run);

    /// Whether the folder has a checkpoint of any run. Throws InputError unless it is of this
    /// study.
    static bool is_in(const std::filesystem::path& folder, std::uint64_t study);
    /// Whether the folder has a checkpoint of any run of any study.
    static bool is_any_in(const std::filesystem::path& folder);
    /// Removes all runs' files.
    static void remove_all(const std::filesystem::path& folder);

    bool has_results() const { return exists(path_of("results")); }
    bool has_state() const { return exists(path_of("state")); }
    void read_results(const Serializer& serialize) const;
    /// The state is removed afterwards.
    void write_results(const Serializer& serialize) const;

    /// Returns the end of the name of the request log's draft, if one has been written down.
    std::optional<std::string> read_draft_suffix() const;
    void write_draft_suffix(std::string suffix) const;

    /// Returns the premises of its state, if it has one.
    std::optional<Premises> read_premises() const;
    /// Sets the premises of the states that it will write.
    void set_premises(const Premises& premises) { premises_ = premises; }

    /// All ranks call these two with their own parts. They fail together.
    void write_state(Communicator& ranks, Time time, std::span<const Part> parts);
    /// The tallies of the ranks that wrote it are shared out, and each read by `serialize_tally`.
    /// Returns the time of the state, which must exist; or nothing for an old one without
    /// `upgrade`.
    std::optional<Time> read_state(Communicator& ranks, std::span<const Part> parts,
                                   const Serializer& serialize_tally, const Upgrade& upgrade);

private:
    std::filesystem::path path_of(std::string_view suffix) const;
    std::filesystem::path rank_file(std::uint64_t generation, std::uint64_t rank) const;
    /// Removes the files of all generations but the present one.
    void remove_rank_files(bool of_present_too) const;

    std::filesystem::path folder_;
    std::uint64_t study_;
    std::size_t run_;
    std::uint64_t generation_ = 0;
    Premises premises_;
};

}  // namespace cachenet
