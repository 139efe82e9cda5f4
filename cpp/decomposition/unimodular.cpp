#include "decomposition/unimodular.hpp"

#include <array>
#include <optional>
#include <set>

#include "decomposition/groups.hpp"

namespace nfold::decomposition {
namespace {

constexpr Int kWorkPerEntry = 100;

Lines transposed(const Lines& lines) {
  Lines other;
  for (const auto& [index, line] : lines) {
    for (const auto& [place, entry] : line) other[place][index] = entry;
  }
  return other;
}

// Without the rows and columns that have one entry, or repeat another up to its sign. Adding such a
// line keeps a matrix totally unimodular, and keeps it a network matrix.
Lines reduced(Lines columns, Control& control) {
  using Key = std::pair<int, int>;  // 0 for a column or 1 for a row, and its index
  std::array<Lines, 2> sides{Lines(), transposed(columns)};
  sides[0] = std::move(columns);
  std::set<Key> brief, longer;  // those to look at
  const auto wait = [&](int side, int index) {
    (sides[side].at(index).size() <= 1 ? brief : longer).emplace(side, index);
  };
  const auto remove = [&](int side, int index) {
    for (const auto& [place, entry] : sides[side].at(index)) {
      sides[1 - side].at(place).erase(index);
      wait(1 - side, place);
    }
    sides[side].erase(index);
  };
  for (const int side : {0, 1}) {
    for (const auto& [index, line] : sides[side]) wait(side, index);
  }
  std::map<std::vector<int>, int> seen;
  // Short lines go first, so that a long one is not compared again for each entry that it loses.
  while (!brief.empty() || !longer.empty()) {
    for (const auto& [side, index] : std::exchange(brief.empty() ? longer : brief, {})) {
      if (!sides[side].contains(index)) continue;
      const Line& line = sides[side].at(index);
      control.tick(kWorkPerEntry * (1 + std::ssize(line)));
      if (line.size() > 1) {
        std::vector<int> key{side};
        for (const auto& [place, entry] : line)
          key.insert(key.end(), {place, entry * line.begin()->second});
        // Lines only lose entries, so one that is still as long is still the same.
        int& twin = seen.emplace(std::move(key), index).first->second;
        if (!sides[side].contains(twin) || sides[side].at(twin).size() != line.size()) twin = index;
        if (twin == index) continue;
      }
      remove(side, index);
    }
  }
  return std::move(sides[0]);
}

// For each row a number, which it shares with the rows that a chain of columns leads to. The row
// `cut` has none, and a column through it joins nothing.
std::map<int, int> groups_of_rows(const Lines& columns, int cut = -1) {
  std::map<int, int> group;
  for (const auto& [index, column] : columns) {
    for (const auto& [row, entry] : column) {
      if (row != cut) group.emplace(row, static_cast<int>(group.size()));
    }
  }
  Parts parts(group.size());
  for (const auto& [index, column] : columns) {
    if (column.contains(cut)) continue;
    for (const auto& [row, entry] : column) parts.join(group[row], group[column.begin()->first]);
  }
  for (auto& [row, number] : group) number = parts.of(number);
  return group;
}

std::map<int, Lines> parts_of(Lines columns) {
  const std::map<int, int> group = groups_of_rows(columns);
  std::map<int, Lines> parts;
  for (auto& [index, column] : columns) {
    Lines& part = parts[group.at(column.begin()->first)];
    part[index] = std::move(column);
  }
  return parts;
}

// Two colours for some nodes, each of which is listed as itself and as its opposite.
class Colouring {
 public:
  explicit Colouring(std::size_t nodes) : parts_(2 * nodes) {}

  // Whether the colours can also differ, or agree, on these two.
  bool require(int a, int b, bool differ) {
    parts_.join(2 * a, 2 * b + differ);
    parts_.join(2 * a + 1, 2 * b + !differ);
    return parts_.of(2 * a) != parts_.of(2 * a + 1);
  }

 private:
  Parts parts_;
};

// For columns of two entries: whether rows can change their signs so that each has a +1 and a −1.
bool is_graph(const Lines& columns) {
  Kinds rows;
  Colouring signs(2 * columns.size());
  for (const auto& [index, column] : columns) {
    const auto &first = *column.begin(), &last = *column.rbegin();
    if (!signs.require(rows.of(first.first), rows.of(last.first), first.second == last.second))
      return false;
  }
  return true;
}

// A group of rows that hangs together without the cut, and the columns through both.
struct Branch {
  std::set<std::vector<int>> rows;  // for each, those columns in it
  std::set<int> entering;

  // Whether some row has a part of the columns that enter the other, but not all.
  bool divides(const Branch& other, Control& control) const {
    return ranges::any_of(rows, [&](const std::vector<int>& paths) {
      control.tick(kWorkPerEntry * std::ssize(paths));
      const auto shared =
          ranges::count_if(paths, [&](int j) { return other.entering.contains(j); });
      return shared > 0 && shared < std::ssize(other.entering);
    });
  }
};

// Two branches cannot lie on one side of the cut if neither can hang below the other.
bool fit_on_two_sides(const std::map<int, std::vector<int>>& through,
                      const std::map<int, int>& group, Control& control) {
  std::map<int, Branch> branches;
  for (const auto& [row, paths] : through) {
    Branch& branch = branches[group.at(row)];
    branch.rows.insert(paths);
    branch.entering.insert(paths.begin(), paths.end());
  }
  Colouring sides(group.size());
  for (auto a = branches.begin(); a != branches.end(); ++a) {
    for (auto b = branches.begin(); b != a; ++b) {
      if (a->second.divides(b->second, control) && b->second.divides(a->second, control) &&
          !sides.require(a->first, b->first, true))
        return false;
    }
  }
  return true;
}

// Smaller matrices, which are all network matrices if and only if this one is; nothing if it is
// none. Of three arcs of a path, one lies between the others. Without it the tree falls in two, and
// the rows fall into groups that no column joins but through that arc.
std::optional<std::map<int, Lines>> split(const Lines& columns, const Line& path,
                                          Control& control) {
  const auto middle = std::next(path.begin(), std::ssize(path) / 2);
  for (const int cut : {middle->first, path.begin()->first, path.rbegin()->first}) {
    const std::map<int, int> group = groups_of_rows(columns, cut);
    std::map<int, Lines> pieces;
    std::map<int, std::vector<int>> through;
    for (const auto& [index, column] : columns) {
      for (const auto& [row, entry] : column) {
        if (row == cut) continue;
        Line& own = pieces[group.at(row)][index];
        own[row] = entry;
        if (!column.contains(cut)) continue;
        own[cut] = column.at(cut);
        through[row].push_back(index);
      }
    }
    if (pieces.size() < 2) continue;
    if (!fit_on_two_sides(through, group, control)) return {};
    return pieces;
  }
  return {};
}

bool is_network(Lines matrix, Control& control) {
  std::vector<Lines> waiting;
  for (waiting.push_back(std::move(matrix)); !waiting.empty();) {
    Lines next = reduced(std::move(waiting.back()), control);
    waiting.pop_back();
    for (const auto& [number, columns] : parts_of(std::move(next))) {
      const auto length = [](const auto& column) { return column.second.size(); };
      const Line& longest = ranges::max_element(columns, {}, length)->second;
      if (longest.size() <= 2) {
        if (!is_graph(columns)) return false;
        continue;
      }
      auto pieces = split(columns, longest, control);
      if (!pieces) return false;
      for (auto& [group, piece] : *pieces) waiting.push_back(std::move(piece));
    }
  }
  return true;
}

}  // namespace

std::vector<int> without_proof(Lines columns, Control& control) {
  for (const auto& [number, part] : parts_of(reduced(std::move(columns), control))) {
    if (is_network(part, control) || is_network(transposed(part), control)) continue;
    std::vector<int> indices;
    for (const auto& [index, column] : part) indices.push_back(index);
    return indices;
  }
  return {};
}

}  // namespace nfold::decomposition
