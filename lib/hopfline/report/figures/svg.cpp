#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/figures/ticks.hpp"
#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

constexpr double largest_drawn = 1e300;  // The difference of two such values is still finite.

constexpr double font_size = 14;
constexpr double small_font = 12;
constexpr double plot_height = 340;
constexpr double top = 14;

/// An upper estimate, for any of the usual sans-serif fonts.
double text_width(std::string_view text, double size) {
  return 0.62 * size * static_cast<double>(from_utf8(text).size());
}

struct Rectangle {
  double left;
  double top;
  double right;
  double bottom;

  static Rectangle around(PlanePoint centre, double width, double height) {
    return {centre[0] - width / 2, centre[1] - height / 2, centre[0] + width / 2, centre[1] + height / 2};
  }
  [[nodiscard]] bool overlaps(const Rectangle& other) const {
    return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
  }
  [[nodiscard]] bool contains(PlanePoint p) const {
    return p[0] >= left && p[0] <= right && p[1] >= top && p[1] <= bottom;
  }
};

/// Italic with an upright subscript, if it is a symbol and not a word.
std::string symbol(std::string_view name) {
  const auto [base, subscript] = typeset(name);
  std::string text = from_utf8(base).size() == 1
                         ? fmt::format("<tspan font-style=\"italic\">{}</tspan>", escape_markup(base))
                         : escape_markup(base);
  if (subscript.empty()) return text;
  return fmt::format("{}<tspan dy=\"4\" font-size=\"75%\">{}</tspan><tspan dy=\"-4\">&#8203;</tspan>", text,
                     escape_markup(subscript));
}

/// As `symbol`, also for "name = value".
std::string legend_text(std::string_view text) {
  const std::size_t equals = std::min(text.find(" = "), text.size());
  return symbol(text.substr(0, equals)) + escape_markup(text.substr(equals));
}

class SvgWriter {
 public:
  explicit SvgWriter(const Figure& figure)
      : figure_(figure),
        x_(limits_of(figure, 0)),
        y_(limits_of(figure, 1)),
        y_ticks_(round_ticks(y_[0], y_[1], 8)) {
    double widest = 0;
    for (const Tick& tick : y_ticks_) widest = std::max(widest, text_width(tick.text, font_size));
    const double left = std::ceil(widest) + 38;
    frame_ = {left, top, left + (figure.is_square ? plot_height : 500), top + plot_height};
  }

  std::string write() {
    define_hatches();
    put(R"(<clipPath id="frame-{}"><rect x="{}" y="{}" width="{}" height="{}"/></clipPath>)",
        escape_markup(figure_.file_stem), frame_.left, frame_.top, frame_.right - frame_.left, plot_height);
    put(R"svg(<g clip-path="url(#frame-{})">)svg", escape_markup(figure_.file_stem));
    for (const Series& series : figure_.series) {
      if (series.style.shape <= Shape::dot) draw_paths(series);
    }
    put("</g>");
    draw_axes();
    for (const Series& series : figure_.series) {
      if (series.style.shape > Shape::dot) draw_markers(series);
    }
    for (const Label& label : figure_.labels) draw_label(label);
    const double height = draw_legend(frame_.bottom + 66);
    const double width = frame_.right + 28;
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" aria-label="{2}" )"
        R"(font-family="Helvetica, Arial, 'DejaVu Sans', sans-serif" font-size="{3}" data-frame="{4} {5} {6} {7}" )"
        R"(data-limits="{8} {9} {10} {11}" data-x="{12}" data-y="{13}">)"
        "\n<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{14}</svg>\n",
        width, height, escape_markup(figure_.caption), font_size, frame_.left, frame_.right, frame_.bottom,
        frame_.top, x_[0], x_[1], y_[0], y_[1], escape_markup(figure_.x.name + figure_.x.suffix),
        escape_markup(figure_.y.name + figure_.y.suffix), body_);
  }

 private:
  template <class... Arguments>
  void put(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    body_ += fmt::format(format, std::forward<Arguments>(arguments)...) + "\n";
  }

  [[nodiscard]] PlanePoint on_page(PlanePoint point) const {
    const auto fraction = [](double value, std::array<double, 2> limits) {
      return std::clamp((value - limits[0]) / (limits[1] - limits[0]), -20.0, 20.0);
    };
    return {std::lerp(frame_.left, frame_.right, fraction(point[0], x_)),
            std::lerp(frame_.bottom, frame_.top, fraction(point[1], y_))};
  }

  static std::string stroke(const Style& style) {
    // An area has a rim of its own colour, or the page would show between two that meet.
    if (style.shape == Shape::area)
      return fmt::format(R"(fill="{0}" stroke="{0}" fill-rule="evenodd")", style.colour);
    return fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round"{}{})",
                       style.colour, style.width,
                       style.shape == Shape::dot ? R"( stroke-linecap="round")" : "",
                       style.dashes.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", style.dashes));
  }

  void put_path(const std::string& data, const Style& style) {
    put(R"(<path d="{}" {}/>)", data, stroke(style));
    if (style.hatch > 0)
      put(R"svg(<path d="{}" fill="url(#hatch-{})" fill-rule="evenodd"/>)svg", data, style.hatch);
  }

  void define_hatches() {
    constexpr std::array<std::string_view, hatches> tiles = {
        "M-1 9L9-1M-1 1L1-1M7 9L9 7", "M2 2h1M6 6h1", "M-1-1L9 9M-1 7L1 9M7-1L9 1", "M0 4h8", "M4 0v8",
        "M0 0L8 8M0 8L8 0",           "M0 4h8M4 0v8"};
    for (int hatch = 1; hatch <= hatches; ++hatch) {
      if (std::none_of(figure_.series.begin(), figure_.series.end(),
                       [&](const Series& series) { return series.style.hatch == hatch; }))
        continue;
      put(R"(<pattern id="hatch-{}" width="8" height="8" patternUnits="userSpaceOnUse"><path d="{}" stroke="#000" stroke-opacity="0.4" stroke-width="{}"/></pattern>)",
          hatch, tiles.at(hatch - 1), hatch == 2 ? 1.2 : 0.7);
    }
  }

  void remember_ink(PlanePoint from, PlanePoint to) {
    const int pieces =
        1 + static_cast<int>(std::min(std::hypot(to[0] - from[0], to[1] - from[1]) / 5, 200.0));
    for (int k = 1; k <= pieces && !figure_.labels.empty(); ++k) {
      ink_.push_back(
          {std::lerp(from[0], to[0], 1.0 * k / pieces), std::lerp(from[1], to[1], 1.0 * k / pieces)});
    }
  }

  void draw_paths(const Series& series) {
    const Shape shape = series.style.shape;
    std::string data;
    for (const Path& path : series.paths) {
      std::optional<PlanePoint> last;
      for (const PlanePoint& point : path) {
        const PlanePoint p = on_page(point);
        if (std::isnan(p[0] + p[1])) continue;
        if (last && std::hypot(p[0] - (*last)[0], p[1] - (*last)[1]) < 0.3 && &point != &path.back())
          continue;
        data += fmt::format("{}{:.1f} {:.1f}{}", last && shape != Shape::dot ? 'L' : 'M', p[0], p[1],
                            shape == Shape::dot ? "h.01" : "");
        if (last && shape == Shape::line && series.style.width >= 1) remember_ink(*last, p);
        last = p;
      }
      if (shape == Shape::area) data += 'Z';
    }
    put_path(data, series.style);
  }

  void draw_marker(const Style& style, PlanePoint p) {
    constexpr std::array<std::string_view, 6> outlines = {"m-4.2 0a4.2 4.2 0 1 0 8.4 0a4.2 4.2 0 1 0-8.4 0z",
                                                          "m-3.8-3.8h7.6v7.6h-7.6z",
                                                          "m0-5.4l5.4 5.4l-5.4 5.4l-5.4-5.4z",
                                                          "m0-5.6l5.2 9h-10.4z",
                                                          "m0 5.6l5.2-9h-10.4z",
                                                          "m-3.5-3.5l7 7m0-7l-7 7"};
    put(R"(<path d="M{:.1f} {:.1f}{}" fill="{}" stroke="{}" stroke-width="1.3"/>)", p[0], p[1],
        outlines.at(static_cast<std::size_t>(style.shape) - static_cast<std::size_t>(Shape::circle)),
        style.filled ? style.colour : colour::white, style.colour);
  }

  void draw_markers(const Series& series) {
    for (const Path& path : series.paths) {
      for (const PlanePoint& point : path) {
        const PlanePoint p = on_page(point);
        if (!Rectangle::around(p, 1, 1).overlaps(frame_)) continue;
        draw_marker(series.style, p);
        taken_.push_back(Rectangle::around(p, 11, 11));
      }
    }
  }

  void draw_axes() {
    put(R"(<rect x="{}" y="{}" width="{}" height="{}" fill="none" stroke="#000"/>)", frame_.left, frame_.top,
        frame_.right - frame_.left, plot_height);
    std::vector<Tick> x_ticks;
    for (int most = 8; most >= 3; --most) {
      x_ticks = round_ticks(x_[0], x_[1], most);
      double needed = 0;
      for (const Tick& tick : x_ticks) needed += text_width(tick.text, font_size) + 16;
      if (needed <= frame_.right - frame_.left) break;
    }
    for (const auto& [value, text] : x_ticks) {
      const double x = on_page({value, y_[0]})[0];
      put(R"(<path d="M{0:.1f} {1}v-5M{0:.1f} {2}v5" stroke="#000"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)",
          x, frame_.bottom, frame_.top, frame_.bottom + 20, text);
    }
    for (const auto& [value, text] : y_ticks_) {
      const double y = on_page({x_[0], value})[1];
      put(R"(<path d="M{1} {0:.1f}h5M{2} {0:.1f}h-5" stroke="#000"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5}</text>)",
          y, frame_.left, frame_.right, frame_.left - 8, y + 5, text);
    }
    put(R"(<text x="{}" y="{}" text-anchor="middle" font-size="16">{}{}</text>)",
        (frame_.left + frame_.right) / 2, frame_.bottom + 42, symbol(figure_.x.name),
        escape_markup(figure_.x.suffix));
    put(R"svg(<text transform="translate(20 {}) rotate(-90)" text-anchor="middle" font-size="16">{}{}</text>)svg",
        top + plot_height / 2, symbol(figure_.y.name), escape_markup(figure_.y.suffix));
  }

  /// Takes the free place, among some around the point, that covers the least of the curves.
  void draw_label(const Label& label) {
    const PlanePoint anchor = on_page(label.at);
    if (!label.readout.empty()) {
      put(R"(<circle cx="{:.1f}" cy="{:.1f}" r="7" fill-opacity="0" data-readout="{}"/>)", anchor[0],
          anchor[1], escape_markup(label.readout));
    }
    const double width = text_width(label.text, small_font) + 3;
    const double height = small_font + 1;
    std::vector<PlanePoint> directions = {{1, -1}, {-1, -1}, {0, -1.2}, {1, 1},
                                          {-1, 1}, {0, 1.2}, {1.2, 0},  {-1.2, 0}};
    if (label.is_centred) directions = {{0, 0}};
    std::optional<Rectangle> best;
    std::ptrdiff_t least = 3;
    for (const auto& [dx, dy] : directions) {
      const Rectangle box = Rectangle::around(
          {anchor[0] + dx * (width / 2 + 6), anchor[1] + dy * (height / 2 + 6)}, width, height);
      const bool is_free = frame_.contains({box.left, box.top}) && frame_.contains({box.right, box.bottom}) &&
                           std::none_of(taken_.begin(), taken_.end(),
                                        [&](const Rectangle& other) { return box.overlaps(other); });
      if (!is_free) continue;
      const std::ptrdiff_t covered =
          std::count_if(ink_.begin(), ink_.end(), [&](PlanePoint p) { return box.contains(p); });
      if (covered >= least) continue;
      least = covered;
      best = box;
    }
    if (!best || label.text.empty()) return;
    taken_.push_back(*best);
    put(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="middle" font-size="{}"{}>{}</text>)",
        (best->left + best->right) / 2, best->bottom - 2, small_font,
        label.is_centred ? R"( fill="#444" font-weight="bold")" : "", escape_markup(label.text));
  }

  /// Under the plot, where it covers nothing. Returns the height of the figure.
  double draw_legend(double y) {
    double x = frame_.left;
    for (const auto& [name, style, paths] : figure_.series) {
      if (name.empty() || paths.empty()) continue;
      const double width = 44 + 0.9 * text_width(name, small_font);
      if (x > frame_.left && x + width > frame_.right + 28) {
        x = frame_.left;
        y += 19;
      }
      if (style.shape > Shape::dot) {
        draw_marker(style, {x + 14, y - 4});
      } else {
        constexpr std::array<std::string_view, 3> samples = {"h28", "m0-6h28v12h-28z",
                                                             "m8 0h.01m6 0h.01m6 0h.01"};
        put_path(fmt::format("M{:.1f} {}{}", x, y - 4, samples.at(static_cast<std::size_t>(style.shape))),
                 style);
      }
      put(R"(<text x="{:.1f}" y="{}" font-size="{}">{}</text>)", x + 33, y, small_font, legend_text(name));
      x += width;
    }
    if (x > frame_.left) y += 19;
    if (figure_.note.empty()) return y - 9;
    put(R"(<text x="{}" y="{}" font-size="{}">{}</text>)", frame_.left, y, small_font,
        escape_markup(figure_.note));
    return y + 10;
  }

  const Figure& figure_;
  std::array<double, 2> x_;
  std::array<double, 2> y_;
  std::vector<Tick> y_ticks_;
  Rectangle frame_{};
  std::string body_;
  std::vector<Rectangle> taken_;
  std::vector<PlanePoint> ink_;
};

}  // namespace

std::array<double, 2> limits_of(const Figure& figure, std::size_t dimension) {
  if (const auto& given = (dimension == 0 ? figure.x : figure.y).limits) return *given;
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const Series& series : figure.series) {
    for (const Path& path : series.paths) {
      for (const PlanePoint& point : path) {
        if (!(std::abs(point[dimension]) < largest_drawn)) continue;
        low = std::min(low, point[dimension]);
        high = std::max(high, point[dimension]);
      }
    }
  }
  return padded_limits(low, high);
}

std::string render_svg(const Figure& figure) { return SvgWriter(figure).write(); }

}  // namespace hopfline::detail
