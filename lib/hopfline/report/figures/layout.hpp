#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "hopfline/report/figures/figure.hpp"

// Where things go in a figure's frame, for every renderer. Lengths are pixels, and y points down.
namespace hopfline::detail {

inline constexpr double label_font = 12;

/// Its width and its height.
std::array<double, 2> frame_size(const Figure& figure);

/// An upper estimate, for any of the usual sans-serif fonts.
double text_width(std::string_view text, double font_size);

/// Takes a figure's coordinates to pixels from the top left corner of its frame.
class FrameMap {
 public:
  explicit FrameMap(const Figure& figure)
      : x(limits_of(figure, 0)), y(limits_of(figure, 1)), size(frame_size(figure)) {}

  [[nodiscard]] PlanePoint operator()(PlanePoint point) const;
  [[nodiscard]] bool holds(PlanePoint pixel) const;

  const std::array<double, 2> x;
  const std::array<double, 2> y;
  const std::array<double, 2> size;
};

struct PlacedLabel {
  const Label* label;
  PlanePoint shift;  ///< From its point to the centre of its text.
};

/// The labels for which there is room: inside the frame, clear of markers and of each other, and off the
/// curves.
std::vector<PlacedLabel> place_labels(const Figure& figure);

}  // namespace hopfline::detail
