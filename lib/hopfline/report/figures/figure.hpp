#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/report.hpp"

namespace hopfline::detail {

// Okabe and Ito's colours. No figure relies on them alone: dashes, widths and shapes differ as well.
namespace colour {
inline constexpr std::string_view black = "#000000";
inline constexpr std::string_view grey = "#777777";
inline constexpr std::string_view blue = "#0072b2";
inline constexpr std::string_view vermilion = "#d55e00";
inline constexpr std::string_view green = "#009e73";
inline constexpr std::string_view purple = "#cc79a7";
inline constexpr std::string_view orange = "#e69f00";
inline constexpr std::string_view white = "#ffffff";
}  // namespace colour

enum class Shape { line, area, dot, circle, square, diamond, triangle, inverted_triangle, cross };

inline constexpr int hatches = 7;

struct Style {
  Shape shape = Shape::line;
  std::string_view colour = colour::black;
  double width = 1.6;
  std::string_view dashes{};
  bool filled = true;
  int hatch = 0;    ///< Of an area: 0 for none, and up to `hatches`.
  double size = 1;  ///< Of a marker, against the usual one.

  [[nodiscard]] bool is_marker() const { return shape > Shape::dot; }
  /// A faint line lies underneath the others, and a label may cover it.
  [[nodiscard]] bool is_faint() const { return shape == Shape::line && width < 1; }
};

using Path = std::vector<PlanePoint>;

/// Things drawn alike, with one entry in the legend unless `name` is empty.
struct Layer {
  std::string name;
  Style style;
  std::vector<Path> paths{};
};

/// Text beside a point, or on it; it is left out if there is no room.
struct Label {
  PlanePoint at;
  std::string text;
  bool is_centred = false;
  std::string readout{};
};

struct Axis {
  std::string name;
  std::optional<std::array<double, 2>> limits{};  ///< Without them, round ones that hold the data.
  std::string suffix{};                           ///< Upright, after the name.
};

/// All that a renderer needs. Lengths are pixels of a frame of the size that `frame_size` gives. An area lies
/// to the left of each of its paths, so either fill rule draws it.
struct Figure {
  std::string file_stem;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Layer> layers{};
  std::vector<Label> labels{};
  bool is_square = false;
  std::string note{};     ///< Under the legend.
  bool is_plane = false;  ///< Both axes are parameters.

  /// The paths of the layer with this name, which is added if it is new.
  std::vector<Path>& paths(const std::string& name, const Style& style);
};

inline constexpr std::size_t states_drawn_by_default = 4;

/// The indices of the states to draw.
using PlottedStates = std::vector<std::size_t>;

/// Throws InputError for a name in `plot` that the model lacks.
void check_plotted_states(const ReportOptions& options);

/// The first figure is the one that gives the answer.
std::vector<Figure> figures_of(const Result& result, const std::vector<std::string>& plot);
std::vector<Figure> diagram_figures(const Diagram& diagram, const PlottedStates& plotted);

/// Adds the regions of an atlas, by outcome: as areas or, with one parameter, as a band under the curves.
void add_outcomes(const Diagram& atlas, Figure& figure);

/// The limits that the figure has if it is given none.
std::array<double, 2> limits_of(const Figure& figure, std::size_t dimension);

/// Distinct styles for the curves of one figure.
Style line_style(std::size_t index);

std::string render_svg(const Figure& figure);
/// A rough picture in characters, for a terminal.
std::string render_sketch(const Figure& figure);

}  // namespace hopfline::detail
