#include "mcip/forms.hpp"

#include <map>
#include <numeric>

#include "mcip/partitions.hpp"
#include "support/hash.hpp"

namespace nfold::mcip {
namespace {

// Objects with one rule, by their values.
struct Kind {
  Object example;
  std::map<Point, std::size_t> place = {};
  std::vector<Point> values = {};
  std::vector<Owners> owners = {};

  Point totals(Int grain = 1) const {
    Point found;
    for (const Point& own : values) found.push_back((own[0] + grain - 1) / grain);
    return found;
  }
};

// A variable for each module, as in the paper.
Form listed(const Kind& kind, const Frame& frame) {
  std::vector<Module> modules = kind.example.modules;
  std::erase_if(modules, [&](const Module& one) { return one.start + one.size > frame.largest; });
  const int count = static_cast<int>(kind.example.values.size());
  const int layers = frame.layer ? static_cast<int>(frame.largest / frame.layer) : 0;
  Form form;
  form.owners = kind.owners, form.senses = kind.example.senses, form.A2 = Matrix(count + layers);
  form.senses.resize(count + layers, Sense::at_most);
  for (const Module& one : modules) {
    for (int d = 0; d < count; ++d) form.A2.add(d, one.values[d]);
    for (Int time = one.start; layers && time < one.start + one.size; time += frame.layer)
      form.A2.add(count + static_cast<int>(time / frame.layer), 1);
    form.parts.push_back({form.A2.columns(), one.size, one.start});
    form.A2.end_column();
  }
  for (const Point& values : kind.values) {
    form.b2.emplace_back(values).resize(count + layers, 1);
    Point& upper = form.upper.emplace_back();
    for (const Module& one : modules) upper.push_back(most_uses(one, values, form.senses));
  }
  form.read = [modules](PointView point, PointView) {
    std::vector<Use> uses;
    for (std::size_t k = 0; k < point.size(); ++k) {
      if (point[k]) uses.push_back({modules[k], modules[k].size, point[k]});
    }
    return uses;
  };
  return form;
}

// Pieces of exactly `left` in all, from (work, how many), the longest first.
std::vector<Use> cut(Int setup, Int grain, std::vector<std::pair<Int, Int>> chosen, Int left) {
  std::sort(chosen.rbegin(), chosen.rend());
  std::vector<Use> uses;
  for (const auto& [work, times] : chosen) {
    if (work == 0) break;
    const Int room = setup + grain * work, full = std::min(times, left / work);
    left -= full * work;
    if (full) uses.push_back({{room, {work}}, room, full});
    if (left && full < times) uses.push_back({{setup + grain * left, {left}}, room});
    if (full < times) left = 0;
  }
  return uses;
}

// A covering knapsack. With a limit, a path on which each stage chooses a piece or none.
Form pieces(const Kind& kind, const Frame& frame) {
  const Int setup = kind.example.setup, grain = kind.example.grain, limit = kind.example.limit;
  const Point totals = kind.totals();
  const Int most = *std::max_element(totals.begin(), totals.end());
  const Int longest = std::clamp<Int>((frame.largest - setup) / grain, 0, most);
  Form form;
  if (limit) {
    std::vector<Arc> arcs;
    for (Int stage = 0; stage < limit; ++stage) {
      for (Int work = 0; work <= longest; ++work) arcs.push_back({stage, stage + 1, work});
    }
    form = path(kind.owners, arcs, Sense::at_least, totals);
  } else {
    form.owners = kind.owners, form.senses = {Sense::at_least}, form.b2 = kind.values;
    form.A2 = Matrix(1), form.upper.resize(1);
    for (Int work = 1; work <= longest; ++work) {
      form.A2.add(0, work), form.A2.end_column();
      form.upper[0].push_back((most + work - 1) / work);
    }
  }
  const auto work_of = [limit, longest](Int k) { return limit ? k % (longest + 1) : k + 1; };
  for (int k = 0; k < form.A2.columns(); ++k) {
    if (work_of(k)) form.parts.push_back({k, setup + grain * work_of(k)});
  }
  form.read = [=](PointView point, PointView left) {
    std::vector<std::pair<Int, Int>> chosen;
    for (Int k = 0; k < std::ssize(point); ++k) {
      if (point[k]) chosen.emplace_back(work_of(k), point[k]);
    }
    return cut(setup, grain, std::move(chosen), left[0]);
  };
  return form;
}

// A choice among the ways to cut an object into at most two pieces.
Form cuts(const Object& rule, Owners owners, Int value, const Frame& frame) {
  const Int setup = rule.setup, grain = rule.grain,
            first = rule.limit == 1 ? value : (value + 1) / 2;
  const Int last = std::min(value, (frame.largest - setup) / grain);
  Form form = choice(std::move(owners), static_cast<int>(std::max<Int>(0, last - first + 1)));
  for (int k = 0; k < form.A2.columns(); ++k) {
    if (first + k < value) form.parts.push_back({k, setup + grain * (value - first - k)});
    form.parts.push_back({k, setup + grain * (first + k)});
  }
  form.read = [=](PointView point, PointView) {
    const Int longer = first + (std::max_element(point.begin(), point.end()) - point.begin());
    return cut(setup, grain, {{value - longer, 1}, {longer, 1}}, value);
  };
  return form;
}

// A path through time. Node 2ℓ − 1 is "at work after ℓ layers", and node 2ℓ is "idle".
//
// The arc that opens a block spans the layers of the setup, up to the first one with work in it.
// A path is in one place at a time, so the job's blocks never overlap.
Form time_line(const Kind& kind, const Frame& frame) {
  const Int setup = kind.example.setup, layer = frame.layer, layers = frame.largest / layer;
  const Int span = setup / layer + 1, opens = std::max<Int>(0, layers - span + 1);
  const Int grain = std::gcd(layer, setup), first_work = span * layer - setup;
  std::vector<Arc> arcs;
  std::vector<Form::Part> parts;
  const auto work = [&](Int tail, Int head, Int amount, Int size, Int time) {
    parts.push_back({static_cast<int>(arcs.size()), size, time * layer});
    arcs.push_back({tail, head, amount / grain});
  };
  for (Int t = 0; t < opens; ++t) work(2 * t, 2 * (t + span) - 1, first_work, span * layer, t);
  for (Int t = 1; t < layers; ++t) work(2 * t - 1, 2 * t + 1, layer, layer, t);
  for (Int t = 0; t < layers; ++t) arcs.push_back({2 * t + 1, 2 * t + 2, 0});  // stop
  for (Int t = 0; t < layers; ++t) arcs.push_back({2 * t, 2 * t + 2, 0});      // wait
  Form form = path(kind.owners, arcs, Sense::at_least, kind.totals(grain));
  form.parts = std::move(parts);
  form.read = [=](PointView point, PointView left) {
    std::vector<Use> uses;
    for (Int t = 0, rest = left[0]; t < opens && rest > 0; ++t) {
      if (!point[t]) continue;
      Int done = first_work;
      for (Int next = t + span; next < layers && point[opens + next - 1]; ++next) done += layer;
      rest -= done = std::min(done, rest);
      const Int padded = (setup + done + layer - 1) / layer * layer;
      uses.push_back({{padded, {done}, t * layer}, padded});
    }
    return uses;
  };
  return form;
}

std::vector<Kind> kinds_of(const std::vector<Object>& objects, Int largest) {
  std::vector<Kind> kinds;
  Interner places;
  std::vector<Point> keys;
  for (int index = 0; index < std::ssize(objects); ++index) {
    const Point& values = objects[index].values;
    if (objects[index].rule != Rule::listed && std::reduce(values.begin(), values.end()) == 0)
      continue;
    Object object = simplest(objects[index], largest);
    Point key = key_of_rule(object);
    const auto [place, is_new] =
        places.find(hash_with(0, key), [&](int other) { return keys[other] == key; });
    if (is_new) kinds.push_back({std::move(object)}), keys.push_back(std::move(key));
    Kind& kind = kinds[place];
    const auto [own, is_first] = kind.place.try_emplace(values, kind.values.size());
    if (is_first) kind.values.push_back(values), kind.owners.emplace_back();
    kind.owners[own->second].push_back(index);
  }
  return kinds;
}

}  // namespace

Int most_uses(const Module& module, PointView values, const std::vector<Sense>& senses) {
  Int limit = kNoBound, needed = 0;
  for (std::size_t d = 0; d < values.size(); ++d) {
    if (module.values[d] == 0) continue;
    if (senses[d] != Sense::at_least) limit = std::min(limit, values[d] / module.values[d]);
    needed = std::max(needed, (values[d] + module.values[d] - 1) / module.values[d]);
  }
  return limit == kNoBound ? needed : limit;
}

Point key_of_rule(const Object& object) {
  Point key{static_cast<Int>(object.rule), object.setup, object.grain, object.limit,
            static_cast<Int>(object.values.size())};
  key.insert(key.end(), object.lengths.begin(), object.lengths.end());
  for (const Sense sense : object.senses) key.push_back(static_cast<Int>(sense));
  for (const Module& module : object.modules) {
    key.insert(key.end(), {module.size, module.start});
    key.insert(key.end(), module.values.begin(), module.values.end());
  }
  return key;
}

Object simplest(Object object, Int largest) {
  if (object.rule == Rule::batches && object.lengths.size() == 1 &&
      object.values[0] > kMostJobsToList &&
      Wide{object.values[0]} * object.lengths[0] <= Wide{kMostMachinesInAKnapsack} * largest) {
    return {Rule::pieces, object.values, object.setup, object.lengths[0]};
  }
  if (object.rule == Rule::pieces && object.limit >= object.values[0]) object.limit = 0;
  return object;
}

void make_forms(const std::vector<Object>& objects, const Frame& frame,
                const std::function<void(Form)>& take) {
  const std::vector<Kind> kinds = kinds_of(objects, frame.largest);
  std::vector<SetupClass> classes;
  for (const Kind& kind : kinds) {
    const Object& rule = kind.example;
    if (rule.rule == Rule::listed) {
      take(listed(kind, frame));
    } else if (rule.rule == Rule::blocks) {
      take(time_line(kind, frame));
    } else if (rule.rule == Rule::batches) {
      for (const Owners& owners : kind.owners) classes.push_back({&objects[owners[0]], &owners});
    } else if (rule.limit == 1 || rule.limit == 2) {
      for (std::size_t k = 0; k < kind.values.size(); ++k)
        take(cuts(rule, kind.owners[k], kind.values[k][0], frame));
    } else {
      take(pieces(kind, frame));
    }
  }
  make_class_forms(classes, frame, take);
}

Form choice(Owners owners, int ways) {
  Form form;
  form.owners.push_back(std::move(owners));
  form.A2 = Matrix(1), form.senses = {Sense::equal}, form.b2 = {{1}};
  form.upper.emplace_back(ways, 1);
  for (int k = 0; k < ways; ++k) form.A2.add(0, 1), form.A2.end_column();
  return form;
}

Form path(std::vector<Owners> owners, const std::vector<Arc>& arcs, Sense sense, PointView totals) {
  int nodes = 0;
  for (const Arc& arc : arcs) nodes = std::max(nodes, static_cast<int>(arc.head) + 1);
  Form form;
  form.owners = std::move(owners), form.A2 = Matrix(nodes + 1);
  for (const Arc& arc : arcs) {
    form.A2.add(static_cast<int>(arc.tail), -1), form.A2.add(static_cast<int>(arc.head), 1);
    form.A2.add(nodes, arc.weight), form.A2.end_column();
  }
  form.senses.assign(nodes, Sense::equal), form.senses.push_back(sense);
  form.upper.emplace_back(arcs.size(), 1);
  for (const Int total : totals) {
    Point& side = form.b2.emplace_back(nodes + 1);
    side[0] = -1, side[nodes - 1] = 1, side[nodes] = total;
  }
  return form;
}

}  // namespace nfold::mcip
