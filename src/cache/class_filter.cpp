#include "cache/class_filter.hpp"

namespace cachenet {
namespace {

class ClassFilter final : public Cache {
public:
    ClassFilter(ClassSet admitted, std::unique_ptr<Cache> cache)
        : admitted_(admitted), cache_(std::move(cache)) {}

    void serve(Messages requests, std::span<const std::uint8_t> offered,
               std::span<std::uint8_t> hits) override {
        kept_.clear();
        offered_.clear();
        for (std::size_t i = 0; i < requests.size(); ++i) {
            if (!admits(requests[i].object)) continue;
            kept_.push(requests[i]);
            if (!offered.empty()) offered_.push(offered[i]);
        }
        cache_->serve(kept_.view(), offered_.view(), hits);
        for (std::size_t i = requests.size(), kept = kept_.size(); i-- > 0;) {
            hits[i] = admits(requests[i].object) ? hits[--kept] : 0;
        }
    }

    Verdict lookup(const Access& request) override {
        return admits(request.object) ? cache_->lookup(request) : Verdict::unwanted;
    }
    void insert(const Access& entry) override { cache_->insert(entry); }
    void insert_late(const Access& entry, Buffer<Entry>* victims) override {
        cache_->insert_late(entry, victims);
    }
    std::optional<Bytes> size_of(ObjectId object) override { return cache_->size_of(object); }
    bool could_hold(Entry entry) override {
        return admits(entry.object) && cache_->could_hold(entry);
    }
    void erase(ObjectId object) override { cache_->erase(object); }
    bool keep_stamps() override { return cache_->keep_stamps(); }
    Stamp* stamp_of(ObjectId object) override { return cache_->stamp_of(object); }
    void prefetch(Messages requests) const override { cache_->prefetch(requests); }
    bool probe(ObjectId object) const override { return cache_->probe(object); }
    void resize(std::uint64_t amount) override { cache_->resize(amount); }
    void for_each_entry(Walk walk, const std::function<void(Entry)>& visit) override {
        cache_->for_each_entry(walk, visit);
    }
    Usage& usage() override { return cache_->usage(); }

    void serialize(Archive& archive) override { archive(cache_); }

private:
    bool admits(ObjectId object) const { return admitted_.has(class_of(object)); }

    ClassSet admitted_;
    std::unique_ptr<Cache> cache_;
    MessageBuffer kept_;
    Buffer<std::uint8_t> offered_;
};

}  // namespace

std::unique_ptr<Cache> admitting_only(ClassSet admitted, std::unique_ptr<Cache> cache) {
    if (admitted == ClassSet{}) return cache;
    return std::make_unique<ClassFilter>(admitted, std::move(cache));
}

}  // namespace cachenet
