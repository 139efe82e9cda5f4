#include "pricing/diagrams/diagram.hpp"
#include "pricing/factory.hpp"
#include "pricing/flow.hpp"
#include "pricing/graver_oracle.hpp"
#include "pricing/knapsacks/knapsack.hpp"
#include "pricing/knapsacks/path.hpp"
#include "pricing/listed.hpp"
#include "pricing/oracle_checks.hpp"
#include "solver/branching_oracle.hpp"

namespace nfold::testing {
namespace {

constexpr Int kAmple = 1 << 20;  // points, cells or arcs

System small_system(Random& random) {
  const Int width = between(random, 1, 7);
  return random_system(random, width, between(random, 0, 3), 3, 5);
}

// One unit goes from the first node to the last, and the sizes of its arcs make one more row.
System random_network(Random& random) {
  System system;
  const int nodes = 3 + random.below(4);
  for (int node = 0; node < nodes; ++node) {
    system.add_row({}, Sense::equal, (node == nodes - 1) - (node == 0));
  }
  for (int arc = 0; arc < 2 * nodes + 2; ++arc) {
    const int tail = arc < nodes - 1 ? arc : random.below(nodes - 1);
    const int head = tail + 1 + (arc < nodes - 1 ? 0 : random.below(nodes - 1 - tail));
    const int k = system.add_variable(random.chance(0.03), 1);
    system.rows[tail][k] = -1;
    system.rows[head][k] = 1;
  }
  if (random.chance(0.8)) {
    const Point sizes = random_point(random, system.width(), 2, 6);
    const Sense sense = random_sense(random);
    system.add_row(sizes, sense, between(random, 4, 14));
  }
  if (random.chance(0.3)) system.add_variable(-1, 2);
  system.shuffle_columns(random);
  return system;
}

// Lot sizing: each node has a demand, and may produce after a setup. Stock flows along the edges
// of a chain or a forest, and backlog against them. Capacities often bind.
System random_fixed_charges(Random& random) {
  System system;
  const int nodes = 2 + random.below(3);
  const bool is_chain = random.chance(0.5);
  for (int node = 0; node < nodes; ++node) {
    const Sense sense = random.chance(0.85) ? Sense::equal : random_sense(random);
    system.add_row({}, sense, between(random, 0, 5));
  }
  const auto add_quantity = [&](int into, int out_of) {
    const Int low = random.chance(0.1);
    const int k = system.add_variable(low, low + between(random, 4, nodes > 3 ? 5 : 9));
    system.rows[into][k] = 1;
    if (out_of >= 0) system.rows[out_of][k] = -1;
    if (!random.chance(out_of < 0 ? 0.7 : 0.1)) return;
    const int setup = system.add_variable(0, 1);
    Point& row = system.add_row({}, Sense::at_most, 0);
    row[k] = 1;
    row[setup] = -between(random, 2, 9);
  };
  for (int node = 0; node < nodes; ++node) {
    if (node == 0 || random.chance(0.7)) add_quantity(node, -1);
    if (node == 0 || (!is_chain && random.chance(0.15))) continue;
    const int parent = is_chain ? node - 1 : random.below(node);
    add_quantity(node, parent);
    if (random.chance(0.35)) add_quantity(parent, node);
  }
  if (system.width() > 10) return random_fixed_charges(random);  // too slow to enumerate
  system.shuffle_columns(random);
  return system;
}

TEST_CASE("A list agrees with enumeration, also within narrower bounds") {
  for_seeds(200, [](Random& random) {
    Regions regions;
    System system = random.chance(0.1) ? random_system(random, 1, 1, 700, 5) : small_system(random);
    Region region = regions.of(system);
    region.has_squares = random.chance(0.3);
    Int work = 0;
    const Attempt attempt = try_listing(region, 1 << 14, work);
    check_oracle(attempt, system, random);
    if (!attempt.oracle) return;
    region = attempt.oracle->region();
    narrow_at_random(system, region, random);
    check_oracle(dynamic_cast<const Listed&>(*attempt.oracle).within(region), system, random);
  });
}

TEST_CASE("A knapsack table agrees with enumeration, also when it is shared") {
  for_seeds(300, [](Random& random) {
    Regions regions;
    System system = random_system(random, between(random, 1, 7), 1, 3, 9);
    Region region = regions.of(system);
    const Attempt first = try_knapsack(region, kAmple, nullptr);
    check_oracle(first, system, random);
    region.b2[0] -= between(random, 0, 5);
    for (Int* side : {&system.least[0], &system.most[0]}) {
      if (is_finite(*side)) *side = region.b2[0];
    }
    check_oracle(try_knapsack(region, kAmple, first.oracle.get()), system, random);
  });
}

TEST_CASE("A path table agrees with enumeration") {
  for_seeds(200, [](Random& random) {
    Regions regions;
    const System system = random_network(random);
    check_oracle(try_path(regions.of(system), kAmple, nullptr), system, random);
  });
}

TEST_CASE("A diagram agrees with enumeration in any order, also within narrower bounds") {
  for_seeds(300, [](Random& random) {
    Regions regions;
    Control control = fresh_control();
    System system = random.chance(0.2) ? random_network(random) : small_system(random);
    Region region = regions.of(system);
    region.has_squares = random.chance(0.3);
    std::vector<int> order = Orders().of(region, control);
    if (random.chance(0.7)) random.shuffle(order);
    Attempt attempt = try_diagram(region, order, nullptr, kAmple, control);
    check_oracle(attempt, system, random);
    for (int round = 0; round < 2 && attempt.oracle; ++round) {
      region = attempt.oracle->region();
      narrow_at_random(system, region, random);
      attempt = narrow_diagram(*attempt.oracle, region, control);
      check_oracle(attempt, system, random);
    }
  });
}

TEST_CASE("A vertex diagram finds a best flow with fixed charges, also with setups fixed") {
  for_seeds(150, [](Random& random) {
    Regions regions;
    Control control = fresh_control();
    System system = random_fixed_charges(random);
    Region region = regions.of(system);
    const std::optional<Candidates> values = vertex_values(region, control);
    REQUIRE(values.has_value());
    Orders orders;
    const Attempt attempt =
        try_diagram(region, orders.of(region, control), &*values, kAmple, control);
    check_oracle(attempt, system, random);
    if (!attempt.oracle) return;
    region = attempt.oracle->region();
    narrow_at_random(system, region, random, 1);
    check_oracle(narrow_diagram(*attempt.oracle, region, control), system, random);
  });
}

TEST_CASE("Vertex values, where there are any, hold a best point of any system of ones") {
  int applied = 0;
  for_seeds(400, [&](Random& random) {
    Regions regions;
    Control control = fresh_control();
    const System system = random_system(random, 4, between(random, 1, 3), 8, 1);
    const Region region = regions.of(system);
    const std::optional<Candidates> values = vertex_values(region, control);
    if (!values) return;
    ++applied;
    check_oracle(try_diagram(region, {0, 1, 2, 3}, &*values, kAmple, control), system, random);
  });
  CHECK(applied > 100);
}

TEST_CASE("A Graver walk agrees with enumeration") {
  for_seeds(150, [](Random& random) {
    Regions regions;
    Control control = fresh_control();
    const Int width = between(random, 1, 4);
    const System system = random_system(random, width, between(random, 1, 2), 8, 3);
    Region region = regions.of(system);
    region.has_squares = random.chance(0.3);
    const auto basis = graver_basis(*region.shape, 1e10, control);
    REQUIRE(basis != nullptr);
    check_oracle(make_graver_oracle(region, basis, control), system, random);
  });
}

TEST_CASE("A flow agrees with enumeration, whatever the signs and senses of its rows") {
  int feasible = 0;
  for_seeds(400, [&](Random& random) {
    Regions regions;
    Control control = fresh_control();
    System system;
    const int nodes = 1 + random.below(4);
    for (int node = 0; node < nodes; ++node)
      system.add_row({}, random_sense(random), between(random, -2, 2));
    const Point signs = random_point(random, nodes, 0, 1);
    for (int arcs = 2 + random.below(6); arcs > 0; --arcs) {
      const Int low = between(random, -1, 1);
      const int k = system.add_variable(low, low + between(random, 0, 3));
      for (const int end : {-1, 1}) {
        if (const int node = random.below(nodes + 1); node < nodes)
          system.rows[node][k] += signs[node] ? end : -end;
      }
    }
    const Attempt attempt = try_flow(regions.of(system), control);
    feasible += attempt.oracle != nullptr;
    check_oracle(attempt, system, random);
  });
  CHECK(feasible > 100);
}

TEST_CASE("An odd cycle of sums is no flow") {
  Regions regions;
  Control control = fresh_control();
  System system;
  for (int k = 0; k < 3; ++k) system.add_variable(0, 1);
  for (const Point& row : {Point{1, 1, 0}, Point{0, 1, 1}, Point{1, 0, 1}})
    system.add_row(row, Sense::equal, 1);
  CHECK(!try_flow(regions.of(system), control).settles());
}

TEST_CASE("A packing with conflicts and ties is exact with patience, and truthful without") {
  for_seeds(300, [](Random& random) {
    Regions regions;
    Control control = fresh_control();
    System system = random_packing(random, 9, random.below(3), random.chance(0.2) ? 2 : 1);
    for (int rows = 1 + random.below(14); rows > 0; --rows) {
      // Mostly no two of its items fit together.
      Point& row = system.add_row({}, Sense::at_most, between(random, 4, 6));
      for (int items = 2 + random.below(3); items > 0; --items) {
        const int k = random.below(system.width());
        row[k] = between(random, 3, 5) * (system.lower[k] < 0 ? -1 : 1);
      }
    }
    for (int ties = random.below(4); ties > 0; --ties) {
      Point& row = system.add_row({}, Sense::equal, 0);
      for (const int sign : {-1, 1}) row[random.below(system.width())] += sign;
    }
    const Attempt attempt = try_branching_oracle(regions.of(system), control);
    check_oracle(attempt, system, random);
    check_oracle(attempt, system, random, random.pick(std::array{0.0, 300.0}));
  });
}

TEST_CASE("The branching oracle is exact with patience, and truthful without") {
  for_seeds(200, [](Random& random) {
    Regions regions;
    Control control = fresh_control();
    const Int rows = between(random, 1, 3);
    const System system = random.chance(0.5) ? random_packing(random, 7, static_cast<int>(rows), 2)
                                             : random_system(random, 9, rows, 2, 9);
    const Attempt attempt = try_branching_oracle(regions.of(system), control);
    check_oracle(attempt, system, random);
    check_oracle(attempt, system, random, random.pick(std::array{0.0, 300.0, 2e4}));
  });
}

TEST_CASE("The factory's oracle agrees with enumeration, also when it is restricted") {
  for_seeds(200, [](Random& random) {
    Regions regions;
    Control control = fresh_control();
    OracleFactory factory(random.pick(std::array{1, 50}), control, try_branching_oracle);
    System system =
        random.pick(std::array{small_system, random_network, random_fixed_charges})(random);
    // The factory treats long bricks in another way.
    for (int more = random.below(2) * 24; more > 0; --more) system.add_variable(0, 0);
    const OraclePtr oracle = factory.make(regions.of(system));
    check_oracle({oracle, !oracle}, system, random);
    if (!oracle) return;
    const int k = random.below(system.width());
    system.lower[k] = between(random, system.lower[k], system.upper[k]);
    Region region = oracle->region();
    region.lower[k] = std::max(region.lower[k], system.lower[k]);
    const OraclePtr part = factory.narrow(*oracle, std::move(region));
    check_oracle({part, !part}, system, random);
  });
}

}  // namespace
}  // namespace nfold::testing
