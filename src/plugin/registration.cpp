#include "plugin/registration.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "plugin/keys.hpp"

namespace cachenet {
namespace {

std::map<std::string, Registration, std::less<>>& all_registrations() {
    static std::map<std::string, Registration, std::less<>> all;
    return all;
}

/// These lists must never grow. A plugin or a program may have taken any other name before a
/// built-in got it, and keeps its own component.
std::string_view reserved_names(ComponentKind kind) {
    if (kind == ComponentKind::policy)
        return " lru fifo random lfu k-hit k-lru climb dclimb static cost-lfu ";
    if (kind == ComponentKind::admission) return " none tinylfu bloom ";
    return " none edge lce lcp lcd probcache big distance vip cloud cl4m random-one hash nearest ";
}

std::string key_prefix_of(const Registration& one) {
    return fmt::format("{}.{}.", one.is_strategy() ? "strategy" : "cache", one.name);
}

/// Asks an instance with default values what it declares.
void take_declarations(Registration& one) {
    const std::unique_ptr<plugin::Component> component = one.recipe.make();
    one.keys = declared_keys(*component, key_prefix_of(one));
    if (one.recipe.kind == ComponentKind::policy) {
        one.gives_order = static_cast<plugin::Policy&>(*component).gives_order();
    } else if (one.recipe.kind == ComponentKind::on_path) {
        one.needs_server = static_cast<plugin::OnPath&>(*component).needs_server();
    } else if (one.recipe.kind == ComponentKind::node) {
        const auto& node = static_cast<plugin::Node&>(*component);
        one.asks_peers = node.asks_peers();
        one.sends_messages = node.sends_messages();
        one.counters = node.counters();
    }
}

}  // namespace

std::string Registration::title() const {
    const char* const kind = is_strategy()                          ? "strategy"
                             : recipe.kind == ComponentKind::policy ? "policy"
                                                                    : "admission rule";
    return fmt::format("the {} {}", kind, excerpt(name));
}

void Registration::fail(std::string_view rule) const {
    throw InputError(fmt::format("{}{}{}: {}", file, file.empty() ? "" : ": ", title(), rule));
}

void Registration::blame_present_exception() const {
    if (file.empty()) throw;  // A program gets its own exceptions back.
    try {
        throw;
    } catch (const std::bad_alloc&) {
        throw;
    } catch (const std::exception& error) {
        // A node's lookup calls its policy, which may have been blamed already.
        if (std::string_view(error.what()).starts_with(file + ": the ")) throw;
        fail(error.what());
    } catch (...) {
        fail("has thrown something that is no std::exception");
    }
}

std::unique_ptr<plugin::Component> Registration::configured(const PluginValues* values) const {
    return call([&] {
        std::unique_ptr<plugin::Component> component = recipe.make();
        const PluginValues none;
        assign_keys(*component, key_prefix_of(*this), values != nullptr ? *values : none);
        return component;
    });
}

void Registration::serialize(Archive& archive, plugin::Component& component) const {
    plugin::Archive own =
        archive.is_reading() ? plugin::Archive(archive.copy(std::string())) : plugin::Archive();
    call([&] { component.serialize(own); });
    if (!archive.is_reading()) archive.copy(own.bytes());
}

const std::map<std::string, Registration, std::less<>>& registrations() {
    return all_registrations();
}

const Registration* registered(ComponentKind kind, std::string_view name) {
    const auto found = registrations().find(name);
    return found != registrations().end() && found->second.recipe.kind == kind ? &found->second
                                                                               : nullptr;
}

const Registration* registered_strategy(std::string_view name) {
    const auto found = registrations().find(name);
    return found != registrations().end() && found->second.is_strategy() ? &found->second : nullptr;
}

void add_registration(const std::string& name, const std::string& file,
                      plugin::detail::Recipe recipe) {
    Registration one{name, file, std::move(recipe)};
    if (is_among(reserved_names(one.recipe.kind), name))
        one.fail("a built-in has that name already; choose another");
    if (const auto other = registrations().find(name); other != registrations().end()) {
        const std::string& owner = other->second.file;
        one.fail((owner.empty() ? "the program" : owner) + " has registered that name already");
    }
    if (!file.empty()) {
        if (!is_plain_name(name))
            one.fail("a name must consist of small letters, digits, \"-\" and \"_\"");
        one.call([&] { take_declarations(one); });
    }
    for (const std::string& counter : one.counters) {
        if (!is_plain_name(counter) || std::ranges::count(one.counters, counter) > 1) {
            one.fail(
                fmt::format("the counter {} needs a name of its own, which consists of small "
                            "letters, digits, \"-\" and \"_\"",
                            excerpt(counter)));
        }
    }
    all_registrations().emplace(name, std::move(one));
}

}  // namespace cachenet
