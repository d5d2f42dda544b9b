/** As Calls, for a method that reads the clock twice, which any recorder has to. */
public class Clock extends Calls {
  private long total;

  @Override
  public int work(int a, int b) {
    long start = System.nanoTime();
    int result = super.work(a, b);
    total += System.nanoTime() - start;
    return result;
  }

  public static void main(String[] args) {
    measure(new Clock());
  }
}
