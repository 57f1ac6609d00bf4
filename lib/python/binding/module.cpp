// `hopfline._core`. Options arrive as the words of a command line, so they are checked as the program checks
// them.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "archive.hpp"
#include "commands/analyse.hpp"
#include "commands/job.hpp"
#include "hopfline/expression/model_data.hpp"
#include "hopfline/report/files/html.hpp"
#include "hopfline/report/words/equations.hpp"
#include "hopfline/text/names.hpp"
#include "values.hpp"

namespace hopfline::python {
namespace {

namespace py = pybind11;
using Words = std::vector<std::string>;
using Unlocked = py::call_guard<py::gil_scoped_release>;

/// A result, and what is needed to show it.
struct Report {
  Result result;
  ReportOptions options;
};

/// Python handles Ctrl-C only on its main thread, so this one waits and looks while another works.
Result run_interruptibly(const cli::Request& request) {
  constexpr std::chrono::milliseconds between_looks(50);
  Result result;
  const py::gil_scoped_release unlocked;
  cli::Job job([&](const ProgressCallback& progress) { result = cli::analyse(request, progress); });
  while (!job.wait(between_looks)) {
    const py::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
  return result;
}

Report run(const std::optional<Model>& model, const Words& arguments, const Words& plot) {
  cli::Request request = cli::parse_command_line(arguments);
  request.report.model = model;
  request.report.plot = plot;
  detail::check_plotted_states(request.report);
  if (request.out) prepare_report(*request.out, request.report);
  return {run_interruptibly(request), request.report};
}

std::vector<detail::Figure> figures(const Report& report, const Words& plot) {
  return detail::figures_of(report.result, plot.empty() ? report.options.plot : plot);
}

/// The first figure, if none is named.
detail::Figure figure(const Report& report, const std::optional<std::string>& name, const Words& plot) {
  std::vector<detail::Figure> all = figures(report, plot);
  if (all.empty()) throw InputError("this result has no figure");
  Words names;
  for (const detail::Figure& one : all) names.push_back(one.file_stem);
  return std::move(all[name ? detail::find_name(*name, names, "figure") : 0]);
}

template <std::string (*format)(const Result&)>
py::str formatted(const Report& report) {
  return text_of(format(report.result));
}

template <class Error>
void translate(const char* name) {
  static const py::handle type =
      py::module_::import("hopfline._errors").attr(name).cast<py::object>().release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const Error& error) {
      PyErr_SetObject(type.ptr(), text_of(error.what()).ptr());
    }
  });
}

void bind_model(py::module_& module) {
  py::class_<Model>(module, "Model")
      .def_static(
          "load", [](const std::string& file) { return Model::load(file); }, Unlocked())
      .def_static(
          "parse", [](const std::string& text, const std::string& name) { return Model::parse(text, name); },
          Unlocked())
      .def("name", [](const Model& model) { return py::bytes(model.data().messages.file()); })
      .def("text", [](const Model& model) { return text_of(model.data().text); })
      .def("states", &Model::states)
      .def("parameters",
           [](const Model& model) {
             py::dict values;
             for (const auto& [name, value] : model.parameters()) values[text_of(name)] = value;
             return values;
           })
      .def("equations", [](const Model& model) { return text_of(detail::typeset_equations(model)); })
      .def(py::pickle(
          [](const Model& model) {
            return py::make_tuple(py::bytes(model.data().text), py::bytes(model.data().messages.file()));
          },
          [](const py::tuple& state) {
            return Model::parse(state[0].cast<std::string>(), state[1].cast<std::string>());
          }));
}

void bind_report(py::module_& module) {
  py::class_<Report>(module, "Report")
      .def("document", [](const Report& report) { return document_of(report.result); })
      .def("command", [](const Report& report) { return text_of(report.options.command); })
      .def("json", formatted<to_json>)
      .def("text", formatted<to_text>)
      .def("markdown", formatted<to_markdown>)
      .def("latex", formatted<to_latex>)
      .def("html",
           [](const Report& report) {
             return text_of(detail::report_element(report.result, figures(report, {})));
           })
      .def("tables",
           [](const Report& report) {
             py::dict tables;
             for (const detail::DataTable& table : detail::tables_of(report.result))
               tables[text_of(table.name)] = columns_of(table);
             return tables;
           })
      .def("figures",
           [](const Report& report) {
             py::list names;
             for (const detail::Figure& one : figures(report, {})) names.append(text_of(one.file_stem));
             return names;
           })
      .def("drawing", [](const Report& report, const std::optional<std::string>& name,
                         const Words& plot) { return drawing_of(figure(report, name, plot)); })
      .def(
          "write",
          [](const Report& report, const std::string& directory) {
            write_report(report.result, directory, report.options);
          },
          Unlocked())
      .def(py::pickle(
          [](const Report& report) {
            const auto& [model, command, plot] = report.options;
            return py::make_tuple(py::bytes(archive(report.result)), model, py::bytes(command), plot);
          },
          [](const py::tuple& state) {
            return Report{restore(state[0].cast<std::string>()),
                          {state[1].cast<std::optional<Model>>(), state[2].cast<std::string>(),
                           state[3].cast<Words>()}};
          }));
}

}  // namespace
}  // namespace hopfline::python

PYBIND11_MODULE(_core, module) {
  using namespace hopfline::python;
  translate<hopfline::InputError>("InputError");
  translate<hopfline::OutputError>("OutputError");
  bind_model(module);
  bind_report(module);
  module.def("run", run);
  module.def("version", hopfline::version);
}
