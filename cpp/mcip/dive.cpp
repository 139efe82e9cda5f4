#include "mcip/dive.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

namespace nfold::mcip {
namespace {

// Beyond the whole part of the mixture, a step fixes at most this part of the machines left. More
// means fewer relaxations, and more waste.
constexpr double kBoldness = 0.25;
constexpr double kLeastWeight = 0.5;  // of every such machine but the first
constexpr double kFull = 0.999;  // what a machine's modules must be worth to count as filling it
constexpr std::size_t kMostCandidates = 12;  // to complete, when none can be filled as it is
constexpr double kWhole = 1e-6;

// A module of the mixture. An object takes modules from one of its points only.
struct Offer {
  double weight;
  int point;
  Use use;
};

// Equal objects share out the whole copies of a point, and the others may take any point.
std::vector<Offer> offers_of(const Formulation& formulation,
                             const std::vector<Copies<double>>& mixture) {
  std::vector<std::vector<const Copies<double>*>> by_brick(formulation.sources().size() + 1);
  for (const Copies<double>& copies : mixture) by_brick.at(copies.brick).push_back(&copies);
  std::vector<Offer> offers, fractional;
  for (std::size_t brick = 1; brick < by_brick.size(); ++brick, fractional.clear()) {
    const Form* const form = formulation.sources()[brick - 1].form;
    const Owners* const owners = formulation.sources()[brick - 1].owners;
    std::size_t waiting = owners->size();
    for (int point = 0; point < std::ssize(by_brick[brick]); ++point) {
      const Copies<double>& copies = *by_brick[brick][point];
      const auto uses = form->read(copies.point, formulation.objects()[owners->front()].values);
      const auto offer = [&](std::vector<Offer>& to, double weight, int owner) {
        for (const Use& use : uses) {
          to.insert(to.end(), use.times,
                    {weight, form->cover ? 0 : point, {use.module, use.room, 1, owner}});
        }
      };
      double weight = copies.times;
      for (; form->cover && weight > kWhole; --weight)
        offer(offers, std::min(1.0, weight), owners->front());
      for (; weight > 1 - kWhole && waiting > 0; --weight) offer(offers, 1, (*owners)[--waiting]);
      if (weight > kWhole) offer(fractional, weight, 0);
    }
    while (waiting-- > 0) {
      for (const Offer& offer : fractional)
        offers.emplace_back(offer).use.owner = (*owners)[waiting];
    }
  }
  return offers;
}

// The modules of a mixture by the key of their slot, the most certain last.
class Pool {
 public:
  Pool(const Formulation& formulation, const std::vector<Copies<double>>& mixture,
       const std::vector<double>& prices, Int free)
      : free_space(free),
        taken(formulation.objects().size()),
        step_(formulation.rows().step),
        capacity_(formulation.rows().bound / step_),
        all_(offers_of(formulation, mixture)),
        offers_(capacity_ + 1),
        price_(capacity_ + 1),
        point_of_(taken.size()) {
    const Point& keys = formulation.keys();
    for (const Object& object : formulation.objects()) left.push_back(object.values);
    for (std::size_t k = 0; k < keys.size(); ++k) price_[keys[k]] = prices.at(k);
    for (const Copies<double>& copies : mixture) {
      if (copies.brick != 0) continue;
      Point slots;
      for (std::size_t k = keys.size(); k-- > 0;)
        slots.insert(slots.end(), copies.point[k], keys[k]);
      if (!slots.empty()) configurations_.emplace_back(copies.times, std::move(slots));
    }
    std::sort(configurations_.rbegin(), configurations_.rend());
    for (const Offer& offer : all_)
      offers_[std::max<Int>(1, formulation.rows().slot(offer.use.room))].push_back(&offer);
    for (auto& own : offers_)
      std::stable_sort(own.begin(), own.end(),
                       [](auto a, auto b) { return a->weight < b->weight; });
  }

  // Fixes the whole part of the mixture, and then the configurations with the largest fractions.
  void fix(std::size_t most) {
    std::vector<std::pair<double, Point>> fractions;
    for (auto [weight, slots] : configurations_) {
      while (weight > 1 - kWhole && fixed.size() < most && fix_if_full(slots)) --weight;
      if (weight > kWhole) fractions.emplace_back(weight, slots);
    }
    std::sort(fractions.rbegin(), fractions.rend());
    const auto bold =
        static_cast<std::size_t>(kBoldness * static_cast<double>(most - fixed.size()));
    most = std::min(most, fixed.size() + std::max<std::size_t>(1, bold));
    for (const auto& [weight, slots] : fractions) {
      if (fixed.size() < most && (weight >= kLeastWeight || fixed.empty())) fix_if_full(slots);
    }
    if (!fixed.empty()) return;
    fractions.resize(std::clamp<std::size_t>(fractions.size(), 1, kMostCandidates));
    Point best;
    for (const auto& [weight, slots] : fractions) {
      if (Point keys = completed(slots); best.empty() || worth(keys) > worth(best)) best = keys;
    }
    keep(take(best));
  }

  Int free_space;
  std::vector<std::vector<Use>> fixed;
  std::vector<Point> left;  // of each object
  std::vector<Int> taken;   // how many modules of it

 private:
  struct Content {
    Point keys;
    std::vector<const Offer*> offers;
  };

  Int room_beside(const Point& keys) const {
    return capacity_ - std::reduce(keys.begin(), keys.end());
  }

  double worth(const Point& keys) const {
    double sum = static_cast<double>(std::min(room_beside(keys), free_space / step_)) * price_[1];
    for (const Int key : keys) sum += price_[key];
    return sum;
  }

  bool fix_if_full(const Point& slots) {
    const Content content = take(slots);
    const bool is_full = worth(content.keys) >= kFull;
    is_full ? keep(content) : give_back(content);
    return is_full;
  }

  void keep(const Content& content) {
    free_space = std::max<Int>(0, free_space - room_beside(content.keys) * step_);
    auto& machine = fixed.emplace_back();
    for (const Offer* offer : content.offers) machine.push_back(offer->use);
  }

  // The slots that can be filled, and the best that the other modules add in the rest.
  Point completed(const Point& slots) {
    Content content = take(slots);
    const Int room = room_beside(content.keys);
    std::vector<std::pair<double, Point>> best(room + 1);
    for (Int key = room; key > 0; --key) {
      const auto open = std::count_if(offers_[key].begin(), offers_[key].end(),
                                      [&](const Offer* offer) { return is_open(*offer); });
      // The size breaks ties, so that a module of no price is still taken.
      const double gain = price_[key] + kWhole * static_cast<double>(key);
      for (Int copy = std::min<Int>(room / key, open); copy > 0; --copy) {
        for (Int size = room; size >= key; --size) {
          if (best[size].first >= best[size - key].first + gain) continue;
          best[size] = best[size - key];
          best[size].first += gain, best[size].second.push_back(key);
        }
      }
    }
    content = take(best[room].second, content);
    give_back(content);
    return content.keys;
  }

  bool is_open(const Offer& offer) const {
    const int owner = offer.use.owner;
    const Point& values = offer.use.module.values;
    return (!taken[owner] || point_of_[owner] == offer.point) &&
           std::equal(values.begin(), values.end(), left[owner].begin(), std::less_equal());
  }

  Content take(const Point& slots, Content content = {}) {
    for (const Int key : slots) {
      auto& own = offers_[key];
      const auto found =
          std::find_if(own.rbegin(), own.rend(), [&](auto a) { return is_open(*a); });
      if (found == own.rend()) continue;
      content.keys.push_back(key), content.offers.push_back(*found);
      count(**found, 1);
      own.erase(found.base() - 1);
    }
    return content;
  }

  void give_back(const Content& content) {
    for (std::size_t k = content.keys.size(); k-- > 0;) {
      offers_[content.keys[k]].push_back(content.offers[k]);
      count(*content.offers[k], -1);
    }
  }

  void count(const Offer& offer, int times) {
    const int owner = offer.use.owner;
    for (std::size_t d = 0; d < left[owner].size(); ++d)
      left[owner][d] -= times * offer.use.module.values[d];
    taken[owner] += times, point_of_[owner] = offer.point;
  }

  Int step_, capacity_;
  std::vector<Offer> all_;
  std::vector<std::vector<const Offer*>> offers_;
  std::vector<double> price_;
  std::vector<int> point_of_;
  std::vector<std::pair<double, Point>> configurations_;
};

}  // namespace

Dive::Dive(SharedObjects objects, Rows rows, Int machines, Int free_space)
    : left_(std::move(objects)),
      owners_(left_->size()),
      rows_(std::move(rows)),
      machines_(machines),
      free_space_(free_space) {
  assert(!rows_.layer && rows_.containers.empty());
  std::iota(owners_.begin(), owners_.end(), 0);
}

Int Dive::size() const {
  Int last = free_space_;
  for (const Object& object : *left_) last += rows_.slot(object.whole().size) * rows_.step;
  return std::max(rows_.bound, machines_ == 1 ? last : 0);
}

std::unique_ptr<Formulation> Dive::formulation(Control& control) const {
  const Int spare = machines_ / 4 + 2;
  return std::make_unique<Formulation>(left_, rows_, machines_ + spare, free_space_, false,
                                       control);
}

void Dive::enlarge(double factor) {
  const double steps = std::ceil(static_cast<double>(rows_.bound / rows_.step) * factor);
  rows_.bound = static_cast<Int>(steps) * rows_.step;
}

void Dive::fix(const Formulation& formulation, const std::vector<Copies<double>>& mixture,
               const std::vector<double>& prices) {
  Pool pool(formulation, mixture, prices, free_space_);
  pool.fix(machines_ - 1);
  for (std::vector<Use>& machine : pool.fixed) {
    for (Use& use : machine) use.owner = owners_[use.owner];
    fixed_.push_back(std::move(machine));
  }
  machines_ -= std::ssize(pool.fixed), free_space_ = pool.free_space;
  const std::vector<int> owners = std::exchange(owners_, {});
  std::vector<Object> left;
  for (std::size_t k = 0; k < owners.size(); ++k) {
    if (std::reduce(pool.left[k].begin(), pool.left[k].end()) == 0) continue;
    Object& object = left.emplace_back((*left_)[k]);
    object.values = std::move(pool.left[k]);
    if (object.limit) object.limit = std::max<Int>(1, object.limit - pool.taken[k]);
    owners_.push_back(owners[k]);
  }
  left_ = std::make_shared<const std::vector<Object>>(std::move(left));
}

Placement Dive::take_solution() {
  std::vector<std::vector<Use>> machines = std::exchange(fixed_, {});
  auto& last = machines.emplace_back();
  for (std::size_t k = 0; k < left_->size(); ++k)
    last.push_back({(*left_)[k].whole(), 0, 1, owners_[k]});
  std::vector<Use> uses;
  std::vector<Configuration> configurations;
  for (auto& machine : machines) {
    auto& slots = configurations.emplace_back(Configuration{{}, 1}).slots;
    for (Use& use : machine) {
      use.room = rows_.slot(use.module.size) * rows_.step;
      ++slots[uses.emplace_back(std::move(use)).group()];
    }
  }
  return {std::move(uses), configurations};
}

}  // namespace nfold::mcip
