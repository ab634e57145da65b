#pragma once

#include "config/key.hpp"
#include "config/value.hpp"
#include "spec/run_spec.hpp"

namespace cachenet {

/// What a strategy declares its keys to. One declaration serves to list them, to check and read
/// their values, and to tell which of them a run uses.
class Keys {
public:
    using Read = std::function<void(const Value&)>;

    virtual ~Keys() = default;

    /// `read` is called if the key has a value, given or by default.
    virtual void declare(const Key& key, const Read& read = {}) = 0;
    /// Declares a key of the `[[node]]` tables. `read` is called for each node that has a value.
    virtual void declare_for_nodes(const Key& key,
                                   const std::function<void(NodeId, const Value&)>& read) = 0;

    /// Gives a key that has no value a default that had to be worked out, before it is declared.
    virtual void assume(const std::string& key,
                        const std::function<decltype(Value::data)()>& compute) = 0;
    /// Replaces a value by what it was taken to mean, for the expanded scenario.
    virtual void resolve(const std::string& key, decltype(Value::data) data) = 0;
    /// Notes that the run has no use for some keys, whose names are separated by spaces.
    virtual void unused(std::string_view keys, const std::string& reason) = 0;

    /// Notes that a value is the time of an event, so it is unused if the run ends earlier.
    virtual void happens_at(const Value& value, Time time) = 0;

    /// Returns the run's spec, which is complete but for the strategy. It is empty when the keys
    /// are only listed.
    virtual const RunSpec& spec() const = 0;
    virtual NodeId node_named(const Value& name) const = 0;

    void flag(bool& value, const Key& key) {
        declare(key, [&](const Value& given) { value = given.flag(); });
    }
    void real(double& value, const Key& key, double least, double most) {
        declare(key, [&](const Value& given) { value = given.real(least, most); });
    }
    void count(std::uint64_t& value, const Key& key, std::uint64_t least, std::uint64_t most) {
        declare(key, [&](const Value& given) { value = given.count(least, most); });
    }
    void time(Time& value, const Key& key, Time least, Time most) {
        declare(key, [&](const Value& given) { value = given.time(least, most); });
    }
    /// `value` is an enumeration, or a flag, that counts the words from 0.
    template <class Choice>
    void choice(Choice& value, const Key& key, const std::vector<std::string>& words) {
        declare(key, [&](const Value& given) {
            value = static_cast<Choice>(std::find(words.begin(), words.end(), given.one_of(words)) -
                                        words.begin());
        });
    }
};

}  // namespace cachenet
