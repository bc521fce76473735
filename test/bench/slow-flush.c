// Preloaded into PostgreSQL, this makes each flush of its log take 3 ms longer, as on a cloud disk.
#include <sys/syscall.h>
#include <unistd.h>

int fdatasync(int file) {
  usleep(3000);
  return syscall(SYS_fdatasync, file);
}
