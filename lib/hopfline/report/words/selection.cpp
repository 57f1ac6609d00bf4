#include "hopfline/report/words/selection.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

namespace hopfline::detail {

std::string Selection::remark(std::string_view items, std::string_view quality) const {
  const std::string_view rest = "--json and --out give all";
  if (that_matter == 0)
    return fmt::format("These are the first {} of {} {}; {}.", shown.size(), all, items, rest);
  if (that_matter == shown.size())
    return fmt::format("Of {} {}, only those that {} are shown; {}.", all, items, quality, rest);
  return fmt::format("Of {} {}, {} {}, and these are the first {}; {}.", all, items, that_matter, quality,
                     shown.size(), rest);
}

Selection select_items(std::size_t count, Length length, const std::function<bool(std::size_t)>& matters,
                       std::size_t most) {
  Selection selection{std::vector<std::size_t>(count), count};
  std::vector<std::size_t>& shown = selection.shown;
  std::iota(shown.begin(), shown.end(), 0);
  if (length == Length::full || count <= most) return selection;
  if (matters && std::any_of(shown.begin(), shown.end(), matters)) {
    std::erase_if(shown, std::not_fn(matters));
    if (shown.size() < count) selection.that_matter = shown.size();
  }
  shown.resize(std::min(shown.size(), most));
  return selection;
}

bool has_stable_point(const Branch& branch) {
  return std::any_of(branch.points.begin(), branch.points.end(), touches_stability);
}

Selection select_special_points(const Diagram& diagram, Length length) {
  constexpr std::size_t most_in_full = 300;  // Some ten pages of tables.
  const std::vector<SpecialPoint>& special = diagram.special;
  if (length == Length::full) return select_items(special.size(), Length::brief, {}, most_in_full);
  std::vector<std::size_t> marks;
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < special.size(); ++k)
    (special[k].type == SpecialType::mark ? marks : found).push_back(k);
  Selection selection = select_items(
      found.size(), length, [&](std::size_t k) { return touches_stability(special[found[k]].point); });
  for (std::size_t& index : selection.shown) index = found[index];
  selection.all += marks.size();
  marks.resize(std::min(marks.size(), most_in_full));
  if (selection.that_matter > 0) selection.that_matter += marks.size();
  selection.shown.insert(selection.shown.end(), marks.begin(), marks.end());
  std::sort(selection.shown.begin(), selection.shown.end());
  return selection;
}

}  // namespace hopfline::detail
