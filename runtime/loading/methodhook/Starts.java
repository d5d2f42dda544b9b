package methodhook;

import java.io.File;
import java.io.IOException;

/** Counts the starts in a row that did not go well, as the length of a file. */
final class Starts {
  private static final int MOST_FAILED = 3;

  private final File file;

  Starts(File file) {
    this.file = file;
  }

  boolean haveFailedTooOften() {
    return file.length() >= MOST_FAILED;
  }

  void countFailure() throws IOException {
    int count = (int) file.length() + 1;
    Disk.write(file, new byte[count], 0, count);
  }

  void reset() {
    file.delete();
  }
}
