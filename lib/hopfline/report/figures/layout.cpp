#include "hopfline/report/figures/layout.hpp"

#include <algorithm>
#include <cmath>

#include "hopfline/report/figures/ticks.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

struct Rectangle {
  [[nodiscard]] bool overlaps(const Rectangle& other) const {
    return 2 * std::abs(centre[0] - other.centre[0]) < width + other.width &&
           2 * std::abs(centre[1] - other.centre[1]) < height + other.height;
  }

  PlanePoint centre;
  double width = 0;
  double height = 0;
};

class LabelPlacer {
 public:
  explicit LabelPlacer(const Figure& figure) : map_(figure) {
    constexpr double marker_size = 11;
    for (const auto& [name, style, paths] : figure.layers) {
      for (const Path& path : paths) {
        for (std::size_t k = 0; k < path.size(); ++k) {
          if (style.is_marker())
            taken_.push_back({map_(path[k]), marker_size * style.size, marker_size * style.size});
          if (style.shape == Shape::line && !style.is_faint() && k > 0)
            add_ink(map_(path[k - 1]), map_(path[k]));
        }
      }
    }
  }

  /// Takes the free place, among some around the point, that covers the least of the curves.
  std::optional<PlanePoint> place(const Label& label) {
    constexpr double gap = 14;  // Two labels any closer read as one word.
    const PlanePoint anchor = map_(label.at);
    const double width = text_width(label.text, label_font) + 3;
    const double height = label_font + 1;
    std::vector<PlanePoint> directions = {{1, -1}, {-1, -1}, {0, -1.2}, {1, 1},
                                          {-1, 1}, {0, 1.2}, {1.2, 0},  {-1.2, 0}};
    if (label.is_centred) directions = {{0, 0}};
    std::optional<PlanePoint> best;
    std::ptrdiff_t least = 3;
    for (const auto& [dx, dy] : directions) {
      const PlanePoint shift = {dx * (width / 2 + 6), dy * (height / 2 + 6)};
      const Rectangle box{{anchor[0] + shift[0], anchor[1] + shift[1]}, width, height};
      if (!is_free(box)) continue;
      const std::ptrdiff_t covered =
          std::count_if(ink_.begin(), ink_.end(), [&](PlanePoint spot) { return box.overlaps({spot}); });
      if (covered >= least) continue;
      least = covered;
      best = shift;
    }
    if (best) taken_.push_back({{anchor[0] + (*best)[0], anchor[1] + (*best)[1]}, width + 2 * gap, height});
    return best;
  }

 private:
  [[nodiscard]] bool is_free(const Rectangle& box) const {
    const auto [x, y] = box.centre;
    return map_.holds({x - box.width / 2, y - box.height / 2}) &&
           map_.holds({x + box.width / 2, y + box.height / 2}) &&
           std::none_of(taken_.begin(), taken_.end(),
                        [&](const Rectangle& other) { return box.overlaps(other); });
  }

  void add_ink(PlanePoint from, PlanePoint to) {
    constexpr double spacing = 4;
    const double length = std::hypot(to[0] - from[0], to[1] - from[1]);
    if (std::isnan(length)) return;
    for (; next_ink_ < length; next_ink_ += spacing) {
      const PlanePoint spot = {std::lerp(from[0], to[0], next_ink_ / length),
                               std::lerp(from[1], to[1], next_ink_ / length)};
      if (map_.holds(spot)) ink_.push_back(spot);
    }
    next_ink_ -= length;
  }

  FrameMap map_;
  std::vector<Rectangle> taken_;
  std::vector<PlanePoint> ink_;  ///< Evenly spaced spots on the curves.
  double next_ink_ = 0;
};

}  // namespace

std::array<double, 2> frame_size(const Figure& figure) { return {figure.is_square ? 340.0 : 500.0, 340}; }

double text_width(std::string_view text, double font_size) {
  return 0.62 * font_size * static_cast<double>(from_utf8(text).size());
}

PlanePoint FrameMap::operator()(PlanePoint point) const {
  // What lies far outside is only wanted for its direction.
  const auto fraction = [](double value, std::array<double, 2> limits) {
    return std::clamp((value - limits[0]) / (limits[1] - limits[0]), -20.0, 20.0);
  };
  return {size[0] * fraction(point[0], x), size[1] * (1 - fraction(point[1], y))};
}

bool FrameMap::holds(PlanePoint pixel) const {
  return Rectangle{{size[0] / 2, size[1] / 2}, size[0], size[1]}.overlaps({pixel, 1, 1});
}

std::vector<PlacedLabel> place_labels(const Figure& figure) {
  if (figure.labels.empty()) return {};
  LabelPlacer placer(figure);
  std::vector<PlacedLabel> placed;
  for (const Label& label : figure.labels) {
    if (label.text.empty()) continue;
    if (const std::optional<PlanePoint> shift = placer.place(label)) placed.push_back({&label, *shift});
  }
  return placed;
}

std::array<double, 2> limits_of(const Figure& figure, std::size_t dimension) {
  if (const auto& given = (dimension == 0 ? figure.x : figure.y).limits) return *given;
  Spread spread;
  for (const Layer& layer : figure.layers) {
    for (const Path& path : layer.paths) {
      for (const PlanePoint& point : path) spread.add(point[dimension]);
    }
  }
  return padded_limits(spread.low, spread.high);
}

}  // namespace hopfline::detail
