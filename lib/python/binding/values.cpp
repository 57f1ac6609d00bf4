#include "values.hpp"

#include <limits>

#include <pybind11/stl.h>

#include "hopfline/report/figures/layout.hpp"
#include "hopfline/report/files/json.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::python {
namespace {

namespace py = pybind11;
using namespace py::literals;

py::object value_of(const nlohmann::ordered_json& json) {
  if (json.is_number_float()) return py::float_(json.get<double>());
  if (json.is_number()) return py::int_(json.get<std::int64_t>());
  if (json.is_boolean()) return py::bool_(json.get<bool>());
  if (json.is_string()) return text_of(json.get_ref<const std::string&>());
  if (json.is_array()) {
    py::list list;
    for (const nlohmann::ordered_json& item : json) list.append(value_of(item));
    return list;
  }
  if (json.is_null()) return py::none();
  py::dict members;
  for (const auto& [key, item] : json.items()) members[text_of(key)] = value_of(item);
  return members;
}

class Columns : public detail::Rows {
 public:
  py::list columns;

 private:
  void add_text(std::string_view text) override { add(text_of(text)); }
  void add_number(double value) override { add(py::float_(value)); }
  void add_integer(std::int64_t value) override { add(py::int_(value)); }
  void add_truth(bool value) override { add(py::bool_(value)); }
  void add_blank() override { add(py::none()); }
  void add_row_end() override { next_ = 0; }

  void add(const py::object& cell) {
    if (next_ == columns.size()) columns.append(py::list());
    columns[next_++].cast<py::list>().append(cell);
  }

  std::size_t next_ = 0;
};

/// The text, and the symbol that it starts with: its base, its subscript and what follows it.
py::dict caption_of(const std::string& name, const std::string& rest) {
  const auto [base, subscript] = detail::typeset(name);
  return py::dict("text"_a = text_of(name + rest), "base"_a = text_of(base),
                  "subscript"_a = text_of(subscript), "rest"_a = text_of(rest));
}

py::dict layer_of(const detail::Layer& layer) {
  constexpr std::array<const char*, 9> shapes = {
      "line", "area", "dot", "circle", "square", "diamond", "triangle", "inverted_triangle", "cross"};
  const auto& [name, style, paths] = layer;
  const std::size_t equals = std::min(name.find(" = "), name.size());
  return py::dict("name"_a = caption_of(name.substr(0, equals), name.substr(equals)),
                  "shape"_a = shapes.at(static_cast<std::size_t>(style.shape)), "colour"_a = style.colour,
                  "width"_a = style.width, "dashes"_a = text_of(style.dashes), "filled"_a = style.filled,
                  "hatch"_a = style.hatch, "size"_a = style.size, "paths"_a = paths);
}

}  // namespace

py::str text_of(std::string_view text) {
  return py::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

py::object document_of(const Result& result) {
  return value_of(detail::json_document(result, std::numeric_limits<std::size_t>::max()));
}

py::list columns_of(const detail::DataTable& table) {
  Columns rows;
  table.write(rows);
  return rows.columns;
}

py::dict drawing_of(const detail::Figure& figure) {
  py::list layers;
  for (const detail::Layer& one : figure.layers) layers.append(layer_of(one));
  py::list labels;
  for (const auto& [label, shift] : detail::place_labels(figure))
    labels.append(py::dict("at"_a = label->at, "text"_a = text_of(label->text), "shift"_a = shift,
                           "is_centred"_a = label->is_centred));
  return py::dict("x"_a = caption_of(figure.x.name, figure.x.suffix),
                  "y"_a = caption_of(figure.y.name, figure.y.suffix),
                  "x_limits"_a = detail::limits_of(figure, 0), "y_limits"_a = detail::limits_of(figure, 1),
                  "size"_a = detail::frame_size(figure), "is_square"_a = figure.is_square,
                  "layers"_a = layers, "labels"_a = labels, "note"_a = text_of(figure.note));
}

}  // namespace hopfline::python
