// Writes FOLDER/index.html, which links the studies in its subfolders: episteer_index FOLDER
// NAME...

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "host/disk.hpp"
#include "report/render.hpp"

int main(int argc, char** argv) {
  using namespace episteer;
  constexpr std::size_t most_findings = 3;
  constexpr std::size_t largest_results = 1 << 30;
  if (argc < 3) return 2;
  const ContextScope scope(host::local_context());
  std::vector<report::IndexEntry> entries;
  for (const std::string name : std::span(argv + 2, argv + argc)) {
    const auto results = nlohmann::json::parse(
        read_file(fmt::format("{}/{}/results.json", argv[1], name), largest_results));
    std::vector<std::string> findings = results.at("findings");
    findings.resize(std::min(findings.size(), most_findings));
    entries.push_back({name + "/index.html", results.at("model").at("title"), findings});
  }
  host::write_file_atomically(fmt::format("{}/index.html", argv[1]),
                              report::index_page("Example studies", entries));
}
