#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/results.hpp"

// What a reader is shown of a long list.
namespace hopfline::detail {

/// `brief` is for a screen, and `full` for tables that go into a paper.
enum class Length { brief, full };

/// A list of more items than this is no longer read at a glance.
inline constexpr std::size_t long_list = 12;

struct Selection {
  [[nodiscard]] bool is_cut() const { return shown.size() < all; }
  /// The sentence that says what was left out and where it is. `quality` says what those that matter do.
  [[nodiscard]] std::string remark(std::string_view items, std::string_view quality) const;

  std::vector<std::size_t> shown;  ///< Ascending.
  std::size_t all = 0;
  std::size_t that_matter = 0;  ///< Zero if the choice did not rest on it.
};

/// All of a short list. Of a long one, the first items that matter, or just the first if none does.
Selection select_items(std::size_t count, Length length, const std::function<bool(std::size_t)>& matters = {},
                       std::size_t most = long_list);

/// Critical roots and multipliers are not counted, so this holds on the edge of a stable region too.
inline bool touches_stability(const Point& point) { return point.unstable == 0; }

bool has_stable_point(const Branch& branch);

/// The special points that bound a stable region, and the marks, which the user has asked for.
Selection select_special_points(const Diagram& diagram, Length length);

}  // namespace hopfline::detail
