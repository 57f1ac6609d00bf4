#pragma once

#include "hopfline/report/document.hpp"
#include "hopfline/report/figure.hpp"

namespace hopfline::detail {

/// One page that needs no other file and no network.
std::string report_page(const Summary& summary, const Document& findings, const std::vector<Figure>& figures,
                        const ReportOptions& options);

}  // namespace hopfline::detail
