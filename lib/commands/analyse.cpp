#include "commands/analyse.hpp"

#include "commands/option_values.hpp"
#include "hopfline/expression/model_data.hpp"

namespace hopfline::cli {

Range varied_range(const Model& model, const std::string& text) {
  const std::map<std::string, double>& settings = model.data().settings;
  const bool has_default = settings.contains("parmin") && settings.contains("parmax");
  if (text.find('=') == std::string::npos && has_default)
    return {text, settings.at("parmin"), settings.at("parmax")};
  return parse_range(text, "--vary");
}

Result analyse(const Request& request, const ProgressCallback& progress) {
  Options options = request.options;
  options.progress = progress;
  if (!request.report.model) return validate({request.files.begin(), request.files.end()}, options);
  const Model& model = *request.report.model;
  const auto range = [&](std::size_t k) { return varied_range(model, request.vary[k]); };
  if (request.command == "roots") return roots(model, options);
  if (request.command == "equilibria") return equilibria(model, options);
  if (request.command == "branch") return branch(model, range(0), options);
  if (request.command == "curves") return curves(model, range(0), range(1), options);
  if (request.command == "orbits") return orbits(model, range(0), options);
  if (request.command == "atlas")
    return request.vary.size() == 1 ? atlas(model, range(0), options)
                                    : atlas(model, range(0), range(1), options);
  if (request.command == "sweep") return sweep(model, range(0), options);
  return simulate(model, options);
}

}  // namespace hopfline::cli
