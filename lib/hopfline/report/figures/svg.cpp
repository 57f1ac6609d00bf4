#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "hopfline/report/figures/layout.hpp"
#include "hopfline/report/figures/ticks.hpp"
#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

constexpr double font_size = 14;
constexpr double top = 14;

struct Edges {
  double left;
  double top;
  double right;
  double bottom;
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
      : figure_(figure), map_(figure), y_ticks_(round_ticks(map_.y[0], map_.y[1], 8)) {
    double widest = 0;
    for (const Tick& tick : y_ticks_) widest = std::max(widest, text_width(tick.text, font_size));
    const double left = std::ceil(widest) + 38;
    frame_ = {left, top, left + map_.size[0], top + map_.size[1]};
  }

  std::string write() {
    define_hatches();
    // Figures that share a page share their names, so a name must tell all about its frame.
    const std::string frame = fmt::format("frame-{}-{}", frame_.left, frame_.right);
    put(R"(<clipPath id="{}"><rect x="{}" y="{}" width="{}" height="{}"/></clipPath>)", frame, frame_.left,
        frame_.top, map_.size[0], map_.size[1]);
    put(R"svg(<g clip-path="url(#{})">)svg", frame);
    for (const Layer& layer : figure_.layers) {
      if (!layer.style.is_marker()) draw_paths(layer);
    }
    put("</g>");
    draw_axes();
    for (const Layer& layer : figure_.layers) {
      if (layer.style.is_marker()) draw_markers(layer);
    }
    draw_labels();
    const double height = draw_legend(frame_.bottom + 66);
    const double width = frame_.right + 28;
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" aria-label="{2}" )"
        R"(font-family="Helvetica, Arial, 'DejaVu Sans', sans-serif" font-size="{3}" data-frame="{4} {5} {6} {7}" )"
        R"(data-limits="{8} {9} {10} {11}" data-x="{12}" data-y="{13}">)"
        "\n<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{14}</svg>\n",
        width, height, escape_markup(figure_.caption), font_size, frame_.left, frame_.right, frame_.bottom,
        frame_.top, map_.x[0], map_.x[1], map_.y[0], map_.y[1],
        escape_markup(figure_.x.name + figure_.x.suffix), escape_markup(figure_.y.name + figure_.y.suffix),
        body_);
  }

 private:
  template <class... Arguments>
  void put(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    body_ += fmt::format(format, std::forward<Arguments>(arguments)...) + "\n";
  }

  [[nodiscard]] PlanePoint on_page(PlanePoint point) const {
    const auto [x, y] = map_(point);
    return {frame_.left + x, frame_.top + y};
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
      if (std::none_of(figure_.layers.begin(), figure_.layers.end(),
                       [&](const Layer& layer) { return layer.style.hatch == hatch; }))
        continue;
      put(R"(<pattern id="hatch-{}" width="8" height="8" patternUnits="userSpaceOnUse"><path d="{}" stroke="#000" stroke-opacity="0.4" stroke-width="{}"/></pattern>)",
          hatch, tiles.at(hatch - 1), hatch == 2 ? 1.2 : 0.7);
    }
  }

  void draw_paths(const Layer& layer) {
    const Shape shape = layer.style.shape;
    std::string data;
    for (const Path& path : layer.paths) {
      std::optional<PlanePoint> last;
      for (const PlanePoint& point : path) {
        const PlanePoint p = on_page(point);
        if (std::isnan(p[0] + p[1])) continue;
        if (last && std::hypot(p[0] - (*last)[0], p[1] - (*last)[1]) < 0.3 && &point != &path.back())
          continue;
        data += fmt::format("{}{:.1f} {:.1f}{}", last && shape != Shape::dot ? 'L' : 'M', p[0], p[1],
                            shape == Shape::dot ? "h.01" : "");
        last = p;
      }
      if (shape == Shape::area) data += 'Z';
    }
    put_path(data, layer.style);
  }

  void draw_marker(const Style& style, PlanePoint p) {
    constexpr std::array<std::string_view, 6> outlines = {"m-4.2 0a4.2 4.2 0 1 0 8.4 0a4.2 4.2 0 1 0-8.4 0z",
                                                          "m-3.8-3.8h7.6v7.6h-7.6z",
                                                          "m0-5.4l5.4 5.4l-5.4 5.4l-5.4-5.4z",
                                                          "m0-5.6l5.2 9h-10.4z",
                                                          "m0 5.6l5.2-9h-10.4z",
                                                          "m-3.5-3.5l7 7m0-7l-7 7"};
    put(R"svg(<path transform="translate({:.1f} {:.1f}) scale({})" d="M0 0{}" fill="{}" stroke="{}" stroke-width="1.3"/>)svg",
        p[0], p[1], style.size,
        outlines.at(static_cast<std::size_t>(style.shape) - static_cast<std::size_t>(Shape::circle)),
        style.filled ? style.colour : colour::white, style.colour);
  }

  void draw_markers(const Layer& layer) {
    for (const Path& path : layer.paths) {
      for (const PlanePoint& point : path) {
        if (map_.holds(map_(point))) draw_marker(layer.style, on_page(point));
      }
    }
  }

  void draw_axes() {
    put(R"(<rect x="{}" y="{}" width="{}" height="{}" fill="none" stroke="#000"/>)", frame_.left, frame_.top,
        frame_.right - frame_.left, map_.size[1]);
    std::vector<Tick> x_ticks;
    for (int most = 8; most >= 3; --most) {
      x_ticks = round_ticks(map_.x[0], map_.x[1], most);
      double needed = 0;
      for (const Tick& tick : x_ticks) needed += text_width(tick.text, font_size) + 16;
      if (needed <= frame_.right - frame_.left) break;
    }
    for (const auto& [value, text] : x_ticks) {
      const double x = on_page({value, map_.y[0]})[0];
      put(R"(<path d="M{0:.1f} {1}v-5M{0:.1f} {2}v5" stroke="#000"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)",
          x, frame_.bottom, frame_.top, frame_.bottom + 20, text);
    }
    for (const auto& [value, text] : y_ticks_) {
      const double y = on_page({map_.x[0], value})[1];
      put(R"(<path d="M{1} {0:.1f}h5M{2} {0:.1f}h-5" stroke="#000"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5}</text>)",
          y, frame_.left, frame_.right, frame_.left - 8, y + 5, text);
    }
    put(R"(<text x="{}" y="{}" text-anchor="middle" font-size="16">{}{}</text>)",
        (frame_.left + frame_.right) / 2, frame_.bottom + 42, symbol(figure_.x.name),
        escape_markup(figure_.x.suffix));
    put(R"svg(<text transform="translate(20 {}) rotate(-90)" text-anchor="middle" font-size="16">{}{}</text>)svg",
        top + map_.size[1] / 2, symbol(figure_.y.name), escape_markup(figure_.y.suffix));
  }

  void draw_labels() {
    for (const auto& [label, shift] : place_labels(figure_)) {
      const auto [x, y] = on_page(label->at);
      put(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="middle" font-size="{}"{}>{}</text>)", x + shift[0],
          y + shift[1] + 4.5, label_font, label->is_centred ? R"( fill="#444" font-weight="bold")" : "",
          escape_markup(label->text));
    }
    for (const Label& label : figure_.labels) {
      if (label.readout.empty()) continue;
      const auto [x, y] = on_page(label.at);
      put(R"(<circle cx="{:.1f}" cy="{:.1f}" r="7" fill-opacity="0" data-readout="{}"/>)", x, y,
          escape_markup(label.readout));
    }
  }

  /// Under the plot, where it covers nothing. Returns the height of the figure.
  double draw_legend(double y) {
    double x = frame_.left;
    for (const auto& [name, style, paths] : figure_.layers) {
      if (name.empty() || paths.empty()) continue;
      const double width = 44 + 0.9 * text_width(name, label_font);
      if (x > frame_.left && x + width > frame_.right + 28) {
        x = frame_.left;
        y += 19;
      }
      if (style.is_marker()) {
        draw_marker(style, {x + 14, y - 4});
      } else {
        constexpr std::array<std::string_view, 3> samples = {"h28", "m0-6h28v12h-28z",
                                                             "m8 0h.01m6 0h.01m6 0h.01"};
        put_path(fmt::format("M{:.1f} {}{}", x, y - 4, samples.at(static_cast<std::size_t>(style.shape))),
                 style);
      }
      put(R"(<text x="{:.1f}" y="{}" font-size="{}">{}</text>)", x + 33, y, label_font, legend_text(name));
      x += width;
    }
    if (x > frame_.left) y += 19;
    if (figure_.note.empty()) return y - 9;
    put(R"(<text x="{}" y="{}" font-size="{}">{}</text>)", frame_.left, y, label_font,
        escape_markup(figure_.note));
    return y + 10;
  }

  const Figure& figure_;
  FrameMap map_;
  std::vector<Tick> y_ticks_;
  Edges frame_{};
  std::string body_;
};

}  // namespace

std::string render_svg(const Figure& figure) { return SvgWriter(figure).write(); }

}  // namespace hopfline::detail
