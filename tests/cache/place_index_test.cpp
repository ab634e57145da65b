#include "cache/place_index.hpp"

#include "support/support.hpp"

namespace cachenet::test {
namespace {

TEST(PlaceIndex, FindsEachObjectAtItsPlaceUnderRandomChanges) {
    for (const std::uint64_t stride : {std::uint64_t{1}, std::uint64_t{1} << 40}) {
        Dice dice(stride);
        std::vector<ObjectId> objects;  // By place.
        std::map<ObjectId, Place> places;
        PlaceIndex index(300);
        for (int i = 0; i < 200'000; ++i) {
            const ObjectId object{stride * dice.between(0, 2000)};
            const Place* found =
                index.find(object, [&](Place place) { return objects[place] == object; });
            ASSERT_EQ(found ? *found : nowhere, places.contains(object) ? places[object] : nowhere);
            if (found != nullptr) {
                index.erase(object, places.extract(object).mapped());
                continue;
            }
            if (index.is_full()) {
                objects.clear();
                for (auto& [held, place] : places) {
                    place = objects.size();
                    objects.push_back(held);
                }
                index.rebuild(0, objects.size(), [&](Place place) { return objects[place]; });
            }
            index.insert(object, places[object] = objects.size());
            objects.push_back(object);
            ASSERT_EQ(index.size(), places.size());
        }
    }
}

}  // namespace
}  // namespace cachenet::test
