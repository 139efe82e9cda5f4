// An MCIP's basic objects and global rows. python/nfold/mcip/ says what they mean.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "program/matrix.hpp"

namespace nfold::mcip {

struct Module {
  Int size;
  Point values;
  Int start = 0;
};

enum class Rule { listed, pieces, batches, blocks };

struct Object {
  Rule rule;
  Point values;
  Int setup = 0, grain = 1, limit = 0;  // a limit of 0 is none
  Point lengths = {};                   // of a batch's jobs
  std::vector<Module> modules = {};     // if they are listed
  std::vector<Sense> senses = {};       // likewise

  // The module that covers all of it, by Pieces or Batches.
  Module whole() const {
    Int size = setup + (rule == Rule::pieces ? grain * values[0] : 0);
    for (std::size_t k = 0; k < lengths.size(); ++k) size += lengths[k] * values[k];
    return {size, values};
  }
};

// Many programs are made of the same objects.
using SharedObjects = std::shared_ptr<const std::vector<Object>>;

// The modules that a configuration does not tell apart.
struct Group {
  Int room, start = 0;
  auto operator<=>(const Group&) const = default;
};

// A module in a solution, so many times. The program has kept `room` for it, at least its size.
struct Use {
  Module module;
  Int room, times = 1;
  int owner = 0;

  Group group() const { return {room, module.start}; }
};

enum class Rounding { up, down, nearest, interpolate };

// A row for each size of a slot, whose key is that size in steps, or else a row for each layer.
struct Rows {
  Int bound, step, layer;  // the layer is 0 if there are none
  Rounding rounding;
  Point containers;

  Int largest() const { return containers.empty() ? bound : containers.back(); }
  Int weight() const { return rounding == Rounding::interpolate ? step : 1; }  // of one module

  // The key of the slot that a module goes in. Key 0 needs no slot.
  Int slot(Int size) const {
    if (!containers.empty())
      return size ? *std::lower_bound(containers.begin(), containers.end(), size) : 0;
    // Ties go to the even key, so that the errors have no bias.
    if (rounding == Rounding::nearest) return (size + (step - 1 + size / step % 2) / 2) / step;
    return rounding == Rounding::down ? size / step : (size + step - 1) / step;
  }

  // Calls take(key, amount) for what a module takes from the rows.
  template <class Take>
  void entries(Int size, Int start, Take take) const {
    if (layer) {
      for (Int key = start / layer; key < (start + size) / layer; ++key) take(key, Int{1});
    } else if (rounding == Rounding::interpolate) {
      if (size >= step) take(size / step, step - size % step);
      if (size % step) take(size / step + 1, size % step);
    } else if (const Int key = slot(size)) {
      take(key, Int{1});
    }
  }
};

}  // namespace nfold::mcip
