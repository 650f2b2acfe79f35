// How long a request can go without looking at its stop. Each argument is a request. It runs on one
// thread for up to three seconds, and the longest CPU time between two reports of progress bounds
// the wait for a stop at any moment of that.

#include <algorithm>
#include <ctime>
#include <span>

#include <fmt/format.h>

#include "episteer/request.hpp"

int main(int argc, char** argv) {
  const auto seconds = [] { return 1.0 * std::clock() / CLOCKS_PER_SEC; };
  for (const std::string_view request : std::span(argv + 1, argv + argc)) {
    const double began = seconds();
    double last = began;
    double longest = 0;
    std::atomic<bool> stop = false;
    const auto note_time = [&](const episteer::ProgressEvent&) {
      longest = std::max(longest, seconds() - last);
      last = seconds();
      stop = last - began > 3;
    };
    const std::string reply = episteer::run_request(request, {note_time, &stop});
    note_time({});
    const int status = std::stoi(reply.substr(reply.find(':') + 1));
    fmt::print("{:5.2f} s of {:5.2f}, status {:3}  {:.130}\n", longest, last - began, status,
               request);
  }
}
