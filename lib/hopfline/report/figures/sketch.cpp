// A figure in characters, one kind for each of its layers.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "hopfline/report/figures/layout.hpp"
#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

// With its axis, a sketch fits a line of 80 cells and leaves a screen of 24 lines room for the answer.
constexpr int sketch_columns = 64;
constexpr int sketch_rows = 13;  // Odd, so that a constant lies within one row.

class Sketch {
 public:
  explicit Sketch(const Figure& figure)
      : figure_(figure), map_(figure), cells_(sketch_rows, std::u32string(sketch_columns, ' ')) {
    // Where areas tell the story, curves would only hide them.
    const bool is_map = std::any_of(figure.layers.begin(), figure.layers.end(),
                                    [](const Layer& layer) { return layer.style.shape == Shape::area; }) &&
                        figure.is_plane;
    for (const Layer& layer : figure.layers) {
      const Style& style = layer.style;
      if (is_map ? style.shape == Shape::area
                 : !style.is_faint() && (!style.is_marker() || !has_point_labels()))
        draw(layer);
    }
    for (const Label& label : figure.labels) {
      if (!label.readout.empty()) write(label);
    }
  }

  [[nodiscard]] std::string text() const {
    // Empty rows say nothing, unless they are part of a plane. A row is labelled with the value at its
    // middle.
    const auto is_shown = [&](const std::u32string& row) {
      return figure_.is_plane || row.find_first_not_of(' ') != row.npos;
    };
    const auto first = std::find_if(cells_.begin(), cells_.end(), is_shown) - cells_.begin();
    const auto last = cells_.rend() - std::find_if(cells_.rbegin(), cells_.rend(), is_shown) - 1;
    if (first > last) return "";
    const std::string top = figure_.is_plane ? number(map_.y[1], 4) : value_of(first);
    const std::string bottom = figure_.is_plane ? number(map_.y[0], 4) : value_of(last);
    std::string text = render_text({Paragraph{"  " + figure_.y.name + figure_.y.suffix}});
    const std::size_t margin = 2 + std::max(top.size(), bottom.size());
    for (auto row = first; row <= last; ++row) {
      const std::u32string& cells = cells_[row];
      text += fmt::format("{:>{}} │{}\n",
                          row == first  ? top
                          : row == last ? bottom
                                        : "",
                          margin, to_utf8(cells.substr(0, cells.find_last_not_of(' ') + 1)));
    }
    text += fmt::format("{:{}} └{}\n", "", margin, to_utf8(std::u32string(sketch_columns, U'─')));
    text += render_text({Paragraph{fmt::format("{:{}}  {:<12}{:^{}}{:>12}", "", margin, number(map_.x[0], 6),
                                               figure_.x.name + figure_.x.suffix, sketch_columns - 24,
                                               number(map_.x[1], 6))}});
    for (const std::string& line : legend_)
      text += render_text({Paragraph{std::string(margin - 1, ' ') + line}});
    return text;
  }

 private:
  /// Rounded to the decimal place that the height of a row allows.
  [[nodiscard]] std::string value_of(std::ptrdiff_t row) const {
    const double height = (map_.y[1] - map_.y[0]) / sketch_rows;
    const double unit = std::pow(10.0, std::floor(std::log10(height)));
    return number(unit * std::round((map_.y[1] - (static_cast<double>(row) + 0.5) * height) / unit), 12);
  }

  [[nodiscard]] bool has_point_labels() const {
    return std::any_of(figure_.labels.begin(), figure_.labels.end(),
                       [](const Label& label) { return !label.readout.empty(); });
  }

  /// The column and the row, with fractions.
  [[nodiscard]] PlanePoint cell_of(PlanePoint point) const {
    const auto [x, y] = map_(point);
    return {x / map_.size[0] * sketch_columns, y / map_.size[1] * sketch_rows};
  }

  char32_t next_glyph(const Style& style) {
    const bool is_light = !style.dashes.empty() || !style.filled;
    std::u32string& glyphs = style.shape == Shape::area ? area_glyphs_
                             : is_light                 ? light_glyphs_
                                                        : heavy_glyphs_;
    std::rotate(glyphs.begin(), glyphs.begin() + 1, glyphs.end());
    return glyphs.back();
  }

  void put(PlanePoint cell, char32_t glyph) {
    if (!(cell[0] >= 0 && cell[0] <= sketch_columns && cell[1] >= 0 && cell[1] <= sketch_rows)) return;
    cells_[std::min(static_cast<int>(cell[1]), sketch_rows - 1)]
          [std::min(static_cast<int>(cell[0]), sketch_columns - 1)] = glyph;
  }

  void draw(const Layer& layer) {
    const char32_t glyph = next_glyph(layer.style);
    if (layer.style.shape == Shape::area) {
      fill(layer.paths, glyph);
    } else {
      for (const Path& path : layer.paths) trace(path, layer.style.shape == Shape::line, glyph);
    }
    if (layer.name.empty()) return;
    const bool shows =
        std::any_of(cells_.begin(), cells_.end(), [&](auto& row) { return row.find(glyph) != row.npos; });
    if (!shows) return;
    const std::string entry = fmt::format("   {} {}", to_utf8({&glyph, 1}), layer.name);
    if (legend_.empty() || display_width(legend_.back() + entry) > sketch_columns + 3) legend_.emplace_back();
    legend_.back() += entry;
  }

  void trace(const Path& path, bool is_joined, char32_t glyph) {
    for (std::size_t k = 0; k < path.size(); ++k) {
      const PlanePoint to = cell_of(path[k]);
      const PlanePoint from = is_joined && k > 0 ? cell_of(path[k - 1]) : to;
      const double steps = std::ceil(std::max(std::abs(to[0] - from[0]), std::abs(to[1] - from[1])));
      for (int step = 1; step < steps; ++step)
        put({std::lerp(from[0], to[0], step / steps), std::lerp(from[1], to[1], step / steps)}, glyph);
      put(to, glyph);
    }
  }

  /// The cells whose centres lie inside.
  void fill(const std::vector<Path>& outlines, char32_t glyph) {
    for (int row = 0; row < sketch_rows; ++row) {
      const double y = row + 0.5;
      std::vector<double> edges;
      for (const Path& outline : outlines) {
        for (std::size_t k = 0; k < outline.size(); ++k) {
          const PlanePoint a = cell_of(outline[k]);
          const PlanePoint b = cell_of(outline[(k + 1) % outline.size()]);
          if ((a[1] > y) != (b[1] > y)) edges.push_back(std::lerp(a[0], b[0], (y - a[1]) / (b[1] - a[1])));
        }
      }
      for (int column = 0; column < sketch_columns; ++column) {
        const double x = column + 0.5;
        if (std::count_if(edges.begin(), edges.end(), [&](double edge) { return edge < x; }) % 2 == 1)
          put({x, y}, glyph);
      }
    }
  }

  /// On its point, unless it would touch another.
  void write(const Label& label) {
    if (label.text.empty() || !map_.holds(map_(label.at))) return;
    const auto [x, y] = cell_of(label.at);
    const auto length = static_cast<int>(label.text.size());
    const int row = std::clamp(static_cast<int>(y), 0, sketch_rows - 1);
    const int first = std::clamp(static_cast<int>(x), 0, sketch_columns - length);
    for (const auto& [other_row, from, to] : written_) {
      if (other_row == row && first <= to && from <= first + length) return;
    }
    written_.push_back({row, first, first + length});
    std::copy(label.text.begin(), label.text.end(), cells_[row].begin() + first);
  }

  const Figure& figure_;
  FrameMap map_;
  std::vector<std::u32string> cells_;
  std::vector<std::string> legend_;
  std::vector<std::array<int, 3>> written_;  ///< The row, the first column and the end of each label.
  std::u32string area_glyphs_ = U"░▓/\\=+x|%&$<>^v";
  std::u32string heavy_glyphs_ = U"•o#@*";
  std::u32string light_glyphs_ = U"·:~-,";
};

}  // namespace

std::string render_sketch(const Figure& figure) { return Sketch(figure).text(); }

}  // namespace hopfline::detail
