#include "formats/model_file.hpp"

#include <cassert>

#include "support/memory.hpp"

namespace nfold::formats {

ModelFile::ModelFile(std::size_t bytes) {
  reserve_large(terms, bytes / 20);
  reserve_large(columns, bytes / 64);
}

int ModelFile::add_row(std::string_view name, Interval sides) {
  rows.push_back(sides);
  return row_names.add(name);
}

int ModelFile::add_column(std::string_view name) {
  assert(column_names.find(name) == Names::kNone);
  columns.emplace_back();
  return column_names.add(name);
}

void ModelFile::add_term(int row, int column, const Number& value, int line) {
  assert(row >= Term::kObjective && row < row_names.size() && column < column_names.size());
  if (value.digits) terms.push_back({row, column, checked(value, line)});
}

void ModelFile::add_half_product(int first, int second, const Number& value, int line) {
  if (!value.digits) return;
  if (first != second) {
    throw Refusal(line, "the objective has the product of " + quoted(column_names[first]) +
                            " and " + quoted(column_names[second]) +
                            ". nfold takes linear terms and squares only.");
  }
  half_squares.push_back({Term::kObjective, first, checked(value, line)});
}

std::string quoted(std::string_view word) {
  constexpr std::size_t kLongest = 60;
  std::string text(1, '"');
  if (word.size() <= kLongest) return text.append(word) + '"';
  std::size_t end = kLongest;
  while (end > 0 && (word[end] & 0xC0) == 0x80) --end;  // not within a character of UTF-8
  return text.append(word.substr(0, end)) + "...\"";
}

std::string shown(const Number& value) {
  const std::string sign = value.digits < 0 ? "-" : "";
  if (value.written) return quoted(sign + std::string(value.written, std::min(value.length, 99)));
  std::string digits = std::to_string(magnitude(value.digits));
  if (digits.size() > 1) digits.insert(1, ".");
  return quoted(sign + digits + "e" + std::to_string(value.order()));
}

const Number& checked(const Number& value, int line) {
  if (value.is_infinite()) throw Refusal(line, "a coefficient is infinite. Only a bound can be.");
  if (value.length > ModelFile::kMostDigits) {
    throw Refusal(line, "the number " + shown(value) + " passes the limit of " +
                            std::to_string(ModelFile::kMostDigits) + " digits.");
  }
  if (magnitude(value.order()) > ModelFile::kMostOrder) {
    const std::string most = std::to_string(ModelFile::kMostOrder);
    throw Refusal(line, "the number " + shown(value) + " is outside the limits of 1e-" + most +
                            " and 1e" + most + ".");
  }
  return value;
}

Number checked_bound(const Number& value, int side, int line) {
  const Number bound = value.as_bound();
  if (!bound.is_infinite()) return checked(bound, line);
  if (bound.digits != side) {
    throw Refusal(line,
                  "no value can meet this infinite bound. From 1e20 on, a bound is infinite.");
  }
  return bound;
}

Interval sides_of(int sense, const Number& side, int line) {
  const Number bound = checked_bound(side, -sense, line);
  return {sense < 0 ? Number::infinity(-1) : bound, sense > 0 ? Number::infinity(1) : bound};
}

void refuse_feature(int line, std::string_view feature) {
  throw Refusal(line, "nfold does not take " + std::string(feature) +
                          ". It takes linear rows, and one objective with linear terms and "
                          "squares.");
}

}  // namespace nfold::formats
