#include <algorithm>

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/words/outcomes.hpp"

namespace hopfline::detail {
namespace {

/// Tints of Okabe and Ito's colours, which darken from rest to irregular motion, so that they differ in grey
/// too.
std::string_view tint_of(const Diagram& atlas, const Region& region) {
  if (region.attractors.empty()) return colour::white;
  const Attractor& liveliest = region.attractors.back();
  const bool is_whole = liveliest.present.size() == atlas.states.size() || !are_populations(atlas);
  if (liveliest.evidence == Evidence::too_slow) return "#b0b0b0";
  if (liveliest.kind == AttractorKind::irregular) return "#b87ba3";
  if (!liveliest.running.empty()) return "#e59a73";
  if (liveliest.kind == AttractorKind::orbit && liveliest.multiple == 1)
    return is_whole ? "#bfe5d2" : "#f5f0c4";
  if (liveliest.kind == AttractorKind::orbit) return is_whole ? "#f2b95c" : "#e59a73";
  return is_whole ? "#cde6f6" : liveliest.present.empty() ? "#e4e4e4" : "#f5f0c4";
}

}  // namespace

void add_outcomes(const Diagram& atlas, Figure& figure) {
  constexpr double band = 0.07;  // Of the height of a diagram.
  auto [low, high] = limits_of(figure, 1);
  const double floor = low - band * (high - low);
  if (atlas.varied.size() == 1) figure.y.limits = {floor, high};

  std::vector<Layer> areas;
  int hatched = 0;
  for (const Outcome& outcome : outcomes_of(atlas)) {
    const Region& largest = *outcome.regions[0];
    // The usual outcomes are plain. Each other has a hatching of its own, as far as there are any.
    const bool is_usual =
        largest.attractors.empty() ||
        (largest.attractors.size() == 1 && largest.attractors[0].multiple <= 2 &&
         largest.attractors[0].evidence != Evidence::too_slow &&
         (largest.attractors[0].present.size() == atlas.states.size() || !are_populations(atlas)));
    Layer& layer = areas.emplace_back(Layer{outcome.words,
                                            {.shape = Shape::area,
                                             .colour = tint_of(atlas, largest),
                                             .hatch = is_usual ? 0 : 1 + hatched++ % hatches}});
    for (const Region* region : outcome.regions) {
      layer.paths.insert(layer.paths.end(), region->outline.begin(), region->outline.end());
      const auto [from, to] = region->interval;
      if (atlas.varied.size() == 1)
        layer.paths.push_back({{from, floor}, {to, floor}, {to, low}, {from, low}});
    }
    if (atlas.varied.size() == 2 && layer.style.hatch == 0)
      figure.labels.push_back({largest.inside, outcome.words, true});
  }
  figure.layers.insert(figure.layers.begin(), areas.begin(), areas.end());
}

}  // namespace hopfline::detail
