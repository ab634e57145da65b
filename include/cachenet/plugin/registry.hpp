#pragma once

#include <functional>
#include <memory>

#include "cachenet/plugin/policy.hpp"
#include "cachenet/plugin/strategy.hpp"

namespace cachenet::plugin {

/// The version of the classes in this folder, as they lie in memory. It rises whenever a plugin
/// must be compiled again. The plugin's source keeps working.
inline constexpr int interface_version = 1;

namespace detail {

enum class Kind : std::uint8_t { policy, admission, on_path, node };

struct Recipe {
    Kind kind;
    std::function<std::unique_ptr<Component>()> make;
    bool can_save;  ///< Whether `serialize` can be trusted to list all of the state.
};

template <class T, class Base>
Recipe recipe_for(Kind kind) {
    const bool has_serialize =
        !std::is_same_v<decltype(&T::serialize), decltype(&Component::serialize)>;
    return {kind, [] { return std::make_unique<T>(); },
            has_serialize || sizeof(T) == sizeof(Base) || kind == Kind::on_path};
}

}  // namespace detail

/// Gives a plugin's classes their names.
class Registry {
public:
    /// `T` derives from Policy, Admission, OnPath or Node. The name consists of small letters,
    /// digits, "-" and "_".
    template <class T>
    void add(const std::string& name) {
        using detail::Kind;
        if constexpr (std::is_base_of_v<Policy, T>) {
            add_recipe(name, detail::recipe_for<T, Policy>(Kind::policy));
        } else if constexpr (std::is_base_of_v<Admission, T>) {
            add_recipe(name, detail::recipe_for<T, Admission>(Kind::admission));
        } else if constexpr (std::is_base_of_v<OnPath, T>) {
            add_recipe(name, detail::recipe_for<T, OnPath>(Kind::on_path));
        } else {
            static_assert(std::is_base_of_v<Node, T>, "expected Policy, Admission, OnPath or Node");
            add_recipe(name, detail::recipe_for<T, Node>(Kind::node));
        }
    }

    /// This is for `add` alone.
    virtual void add_recipe(const std::string& name, detail::Recipe recipe) = 0;

protected:
    ~Registry() = default;
};

}  // namespace cachenet::plugin

/// Begins the one function of a plugin that registers its classes:
///
///     CACHENET_PLUGIN(registry) { registry.add<Idea>("idea"); }
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is the name of a parameter.
#define CACHENET_PLUGIN(registry)                                             \
    extern "C" [[gnu::visibility("default")]] int cachenet_plugin_version() { \
        return ::cachenet::plugin::interface_version;                         \
    }                                                                         \
    extern "C" [[gnu::visibility("default")]] void cachenet_plugin_register(  \
        ::cachenet::plugin::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)
