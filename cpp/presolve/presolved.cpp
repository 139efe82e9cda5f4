#include "presolve/presolved.hpp"

#include <algorithm>

namespace nfold {

Presolved::Presolved(const Model& model, Control& control, OracleFactory::LastResort last_resort)
    : merger(model, control), factory(model.rows(), control, std::move(last_resort)) {
  std::vector<int> number(model.regions().size(), -1);
  std::vector<const Region*> regions;
  for (const Model::Brick& brick : merger.bricks()) {
    if (number[brick.region] >= 0) continue;
    number[brick.region] = static_cast<int>(regions.size());
    regions.push_back(&model.region(brick));
  }
  oracles = factory.make_all(regions);
  if (ranges::count(oracles, nullptr) > 0) return;
  Problem whole{nullptr, model.b1};
  reserve_large(whole.bricks, merger.bricks().size(), control.threads());
  reserve_large(whole.start, merger.bricks().size() + 1, control.threads());
  for (const Model::Brick& brick : merger.bricks()) {
    const Oracle* const oracle = oracles[number[brick.region]].get();
    whole.add({brick.A1, oracle, brick.costs, brick.count, whole.size(), oracle->is_wide()});
  }
  whole.frame = &frame.emplace(model.sense1, whole.bricks, control);
  problem = std::move(whole);
}

}  // namespace nfold
