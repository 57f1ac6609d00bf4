#include "site.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "assets.hpp"
#include "commands/analyse.hpp"
#include "commands/option_values.hpp"
#include "hopfline/expression/model_data.hpp"
#include "hopfline/report/words/equations.hpp"
#include "hopfline/text/names.hpp"
#include "view.hpp"

namespace hopfline::explore {
namespace {

enum Status : unsigned { ok = 200, bad_request = 400, not_found = 404 };

struct SourceFile {
  /// Its own name, or that under which the page offers an edited text.
  [[nodiscard]] std::string name_for(const std::string& present) const {
    return present == text ? name : std::filesystem::path(name).stem().string() + "_edited.ode";
  }

  std::string name;
  std::string text;
};

/// Where the page's controls start. Names are checked if the model can be read.
Json opening_view(const SourceFile& file, const cli::Request& request) {
  std::optional<Model> model;
  try {
    model = Model::parse(file.text, file.name);
  } catch (const InputError&) {
    // The page shows the mistake in its place.
  }
  const auto declared = [&](const std::string& name) {
    const Words names = model ? model->data().parameter_names() : Words{name};
    return names[detail::find_name(name, names, "parameter")];
  };
  Json view = {{"name", file.name}, {"text", file.text}, {"vary", Json::array()}, {"set", Json::array()}};
  for (const std::string& text : request.vary) {
    const Range range = model ? cli::varied_range(*model, text) : cli::parse_range(text, "--vary");
    if (!std::isfinite(range.high - range.low) || range.low == range.high)
      throw InputError(fmt::format("--vary: the range of {} must be finite and not empty", range.name));
    view["vary"].push_back({{"name", declared(range.name)},
                            {"low", std::min(range.low, range.high)},
                            {"high", std::max(range.low, range.high)}});
  }
  for (const auto& [name, value] : request.options.set)
    view["set"].push_back({{"name", declared(name)}, {"value", value}});
  Words further;
  for (const auto& [name, value] : request.options.init) further.push_back(fmt::format("{}={}", name, value));
  view["init"] = fmt::format("{}", fmt::join(further, " "));
  further.clear();
  for (const auto& [name, low, high] : request.options.box)
    further.push_back(fmt::format("{}{}{}:{}", name, name.empty() ? "" : "=", low, high));
  view["box"] = fmt::format("{}", fmt::join(further, " "));
  return view;
}

Json description_of(const Model& model) {
  const detail::ModelData& data = model.data();
  std::vector<detail::NodeId> lags;
  for (const auto& lag : data.lags) lags.push_back(lag.first);
  Json parameters = Json::array();
  for (const auto& [name, value] : model.parameters())
    parameters.push_back({{"name", name}, {"value", value}, {"isDelay", false}, {"entersDelay", false}});
  detail::Graph graph = data.graph;
  for (const detail::NodeId node : graph.reach(lags, [](detail::NodeId) { return true; })) {
    if (graph[node].operation != detail::Operation::parameter) continue;
    parameters[graph[node].operands[0]].update(
        {{"isDelay", data.lags.contains(node)}, {"entersDelay", true}});
  }
  return {{"model",
           {{"parameters", parameters},
            {"equations", detail::typeset_equations(model)},
            {"warnings", data.messages.warnings()}}}};
}

/// The entry of a list that the page may choose from.
std::string one_of(const Json& choice, const Words& allowed, std::string_view what) {
  return allowed[detail::find_name(choice.get<std::string>(), allowed, what)];
}

/// Only options that set numbers, so no request can name a file.
Words options_in(const Json& body) {
  Words words;
  for (const Json& option : body.at("options"))
    words.insert(words.end(), {one_of(option.at(0), {"--vary", "--set", "--init", "--box"}, "option"),
                               option.at(1).get<std::string>()});
  return words;
}

/// Takes from the body all that the work needs, so that a malformed one is refused at once.
std::function<void(const Channel&)> work_for(std::string_view path, const Json& body,
                                             const SourceFile& file) {
  const std::string text = body.at("text");
  const auto model = [text, name = file.name_for(text)] { return Model::parse(text, name); };
  if (path == "model") return [=](const Channel& channel) { channel.send(description_of(model())); };
  const Words options = options_in(body);
  if (path == "point") {
    const Json& axis = body.at("along");
    const Range along{axis.at("name"), axis.at("low"), axis.at("high")};
    const double value = axis.at("value");
    return [=](const Channel& channel) { probe({model(), options}, along, value, channel); };
  }
  const std::string command =
      one_of(body.at("command"), {"branch", "curves", "orbits", "atlas", "sweep"}, "command");
  return [=](const Channel& channel) {
    const View view(command, {model(), options}, {}, channel);
    channel.send(view.shown_in("chart"));
    channel.send(view.files());
  };
}

std::string_view type_of(std::string_view name) {
  return name.ends_with(".js") ? "text/javascript" : name.ends_with(".css") ? "text/css" : "text/html";
}

}  // namespace

Site site_for(const cli::Request& request) {
  const std::string& name = request.files[0];
  const SourceFile file{
      name, detail::to_utf8(detail::decode(detail::read_bytes(name), detail::Messages(name)).characters)};
  const std::string opening =
      opening_view(file, request).dump(-1, ' ', false, Json::error_handler_t::replace);
  return [=](std::string_view method, std::string_view path, const std::string& body) -> Reply {
    if (method == "GET") {
      if (path == "opening") return {ok, opening, "application/json"};
      if (const auto content = asset(path.empty() ? "index.html" : path))
        return {ok, std::string(*content), type_of(path)};
    }
    if (method != "POST" || (path != "model" && path != "chart" && path != "point"))
      return {not_found, "There is no such page.\n"};
    try {
      return {ok, "", "application/x-ndjson",
              std::make_unique<Feed>(work_for(path, Json::parse(body), file))};
    } catch (const Json::exception& error) {
      return {bad_request, error.what()};
    } catch (const InputError& error) {
      return {bad_request, error.what()};
    }
  };
}

}  // namespace hopfline::explore
