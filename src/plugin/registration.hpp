#pragma once

#include "cachenet/plugin/registry.hpp"
#include "config/key.hpp"
#include "config/value.hpp"
#include "core/random.hpp"

namespace cachenet {

using ComponentKind = plugin::detail::Kind;

/// The values of plugins' keys, by the keys' full names.
struct PluginValues {
    using One = std::variant<bool, std::uint64_t, double, std::string>;

    std::map<std::string, One> by_key;
};

/// A key that a plugin has declared.
struct PluginKey {
    Key key;
    /// Throws InputError for a value that the declaration does not allow.
    std::function<PluginValues::One(const Value&)> read;
};

/// A policy, an admission rule or a strategy that a plugin or a program has registered.
struct Registration {
    std::string name;
    std::string file;  ///< The plugin. It is empty for a program's own CustomPolicy.
    plugin::detail::Recipe recipe;
    std::vector<PluginKey> keys{};

    // These are what the component's functions of the same names return.
    bool gives_order = false;
    bool needs_server = false;
    bool asks_peers = false;
    bool sends_messages = false;
    std::vector<std::string> counters{};

    bool is_strategy() const {
        return recipe.kind == ComponentKind::on_path || recipe.kind == ComponentKind::node;
    }
    /// Returns `the policy "idea"` or the like.
    std::string title() const;

    /// Makes an instance with these values, or with null its defaults. `Base` must suit the kind.
    template <class Base>
    std::unique_ptr<Base> instance(const PluginValues* values) const {
        return std::unique_ptr<Base>(static_cast<Base*>(configured(values).release()));
    }

    /// Returns `work()`, which calls the component. Whatever that throws becomes an InputError that
    /// names the component.
    decltype(auto) call(const auto& work) const {
        try {
            return work();
        } catch (...) {
            blame_present_exception();
        }
    }
    /// Throws the InputError for a component that has broken a rule of its contract.
    [[noreturn]] void fail(std::string_view rule) const;

    /// Lists the state of an instance in a checkpoint.
    void serialize(Archive& archive, plugin::Component& component) const;

private:
    std::unique_ptr<plugin::Component> configured(const PluginValues* values) const;
    [[noreturn]] void blame_present_exception() const;
};

/// Returns all registrations of this process, by name. They are never removed.
const std::map<std::string, Registration, std::less<>>& registrations();
/// Returns null unless a component of that kind has the name.
const Registration* registered(ComponentKind kind, std::string_view name);
const Registration* registered_strategy(std::string_view name);

/// Throws InputError if the name is taken, or the component's declarations are faulty. No run may
/// be going on.
void add_registration(const std::string& name, const std::string& file,
                      plugin::detail::Recipe recipe);

/// Gives one of the public interfaces its random numbers.
template <class Interface>
class WithRandom : public Interface {
public:
    explicit WithRandom(RandomStream& stream) : stream_(stream) {}

    double random() final { return unit_interval(stream_.next()[0]); }
    std::uint64_t random_below(std::uint64_t count) final {
        if (count == 0) throw std::invalid_argument("random_below needs a count above 0");
        return stream_.below(count);
    }

private:
    RandomStream& stream_;
};

}  // namespace cachenet
