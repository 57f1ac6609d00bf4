#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/report.hpp"

// The columns of a result's tables, apart from the form in which they are delivered.
namespace hopfline::detail {

/// Takes a table cell by cell, with <<. The first row holds the names of the columns, which it makes
/// distinct.
class Rows {
 public:
  virtual ~Rows() = default;

  Rows& operator<<(std::string_view text);
  Rows& operator<<(const std::optional<double>& value) { return value ? *this << *value : blanks(1); }

  template <class Number>
  requires std::is_arithmetic_v<Number> Rows& operator<<(Number value) {
    if constexpr (std::is_same_v<Number, bool>) {
      add_truth(value);
    } else if constexpr (std::is_integral_v<Number>) {
      add_integer(static_cast<std::int64_t>(value));
    } else {
      add_number(value);
    }
    return *this;
  }

  template <class Item>
  Rows& operator<<(std::span<const Item> items) {
    for (const Item& item : items) *this << item;
    return *this;
  }

  template <class Item>
  Rows& operator<<(const std::vector<Item>& items) {
    return *this << std::span<const Item>(items);
  }

  Rows& headers(std::initializer_list<std::string_view> names) {
    return *this << std::span<const std::string_view>(names);
  }

  /// Absent values.
  Rows& blanks(std::size_t count);
  void end_row();

 protected:
  virtual void add_text(std::string_view text) = 0;
  virtual void add_number(double value) = 0;
  virtual void add_integer(std::int64_t value) = 0;
  virtual void add_truth(bool value) = 0;
  virtual void add_blank() = 0;
  virtual void add_row_end() = 0;

 private:
  bool in_header_ = true;
  std::set<std::string> headers_;
};

struct DataTable {
  std::string name;
  std::function<void(Rows&)> write;  ///< It refers to the result.
};

std::vector<DataTable> tables_of(const Result& result);

/// With numbers that round-trip.
std::string render_csv(const DataTable& table);

}  // namespace hopfline::detail
