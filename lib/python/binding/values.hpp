#pragma once

#include <string_view>

#include <pybind11/pybind11.h>

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/files/tables.hpp"

// The parts of a report as plain Python values.
namespace hopfline::python {

/// Bytes that are not UTF-8, as a file's name may have, are replaced.
pybind11::str text_of(std::string_view text);

/// The JSON document, with nothing left out of a large model's and with its infinities.
pybind11::object document_of(const Result& result);

/// The cells of each column, its name first. An absent value is None.
pybind11::list columns_of(const detail::DataTable& table);

/// A figure with its limits and its labels settled. `_core.pyi` lists the keys.
pybind11::dict drawing_of(const detail::Figure& figure);

}  // namespace hopfline::python
