#include "mcip/listing.hpp"

#include "mcip/forms.hpp"

namespace nfold::mcip {
namespace {

// Every choice of up to available[k] things of each size that fits, like an odometer.
std::vector<Point> multisets(PointView sizes, PointView available, Int room, std::size_t most) {
  std::vector<Point> found;
  for (Point counts(sizes.size()); room >= 0 && found.size() <= most;) {
    found.push_back(counts);
    std::size_t k = 0;
    for (; k < sizes.size() && (counts[k] == available[k] || sizes[k] > room); ++k)
      room += std::exchange(counts[k], 0) * sizes[k];
    if (k == sizes.size()) break;
    ++counts[k], room -= sizes[k];
  }
  return found;
}

// The modules (ℓ, q, s, b), where the buffer b pads s + q to a whole number of layers.
std::vector<Module> blocks(Int setup, Int work, const Rows& rows, std::size_t most) {
  const Int layer = rows.layer, grain = setup % layer || work % layer ? 1 : layer;
  std::vector<Module> found;
  for (Int q = grain; q <= std::min(work, setup ? rows.bound - setup : layer); q += grain) {
    const Int size = (setup + q + layer - 1) / layer * layer;
    for (Int start = 0; start + size <= rows.bound; start += layer) {
      if (found.size() > most) return found;
      found.push_back({size, {q}, start});
    }
  }
  return found;
}

std::vector<Module> eligible(const Object& object, const Rows& rows, std::size_t most) {
  if (object.rule == Rule::listed) return object.modules;
  if (object.rule == Rule::blocks) return blocks(object.setup, object.values[0], rows, most);
  const Point lengths = object.rule == Rule::pieces ? Point{object.grain} : object.lengths;
  std::vector<Module> found;
  for (Point& counts : multisets(lengths, object.values, rows.largest() - object.setup, most + 1)) {
    const Int work = std::inner_product(counts.begin(), counts.end(), lengths.begin(), Int{0});
    if (work > 0) found.push_back({object.setup + work, std::move(counts)});
  }
  return found;
}

}  // namespace

std::vector<Use> list_modules(const Object& object, const Rows& rows, std::size_t most) {
  std::vector<Sense> senses = object.senses;
  senses.resize(object.values.size(), Sense::equal);
  std::vector<Use> uses;
  for (const Module& module : eligible(object, rows, most)) {
    if (module.start + module.size <= rows.largest())
      uses.push_back({module, rows.slot(module.size), most_uses(module, object.values, senses)});
  }
  return uses;
}

std::vector<Point> list_configurations(const std::vector<Group>& groups, const Rows& rows,
                                       std::size_t most) {
  Point sizes;
  for (const Group& group : groups) sizes.push_back(group.room);
  if (!rows.layer) return multisets(sizes, Point(sizes.size(), rows.bound), rows.bound, most);
  // No two groups share a layer.
  std::vector<Point> found;
  std::vector<std::pair<Int, Point>> waiting{{0, Point(groups.size())}};
  while (!waiting.empty() && found.size() <= most) {
    const Int free_from = waiting.back().first;
    const Point& counts = found.emplace_back(std::move(waiting.back().second));
    waiting.pop_back();
    for (std::size_t k = 0; k < groups.size(); ++k) {
      if (groups[k].start >= free_from)
        waiting.emplace_back(groups[k].start + groups[k].room, counts).second[k] = 1;
    }
  }
  return found;
}

}  // namespace nfold::mcip
