#include <gmock/gmock.h>

#include "host/disk.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleMock(&argc, argv);
  const episteer::ContextScope scope(episteer::host::local_context());
  return RUN_ALL_TESTS();
}
