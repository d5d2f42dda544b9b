/** Prints the nanoseconds that one call of work takes: the median of nine rounds, after five to warm up. */
public class Calls {
  private static final int CALLS = 20_000_000;
  private int state = 1;

  public int work(int a, int b) {
    return state = state * 31 + a + b;
  }

  private static double round(Calls subject) {
    long start = System.nanoTime();
    for (int call = 0; call < CALLS; call++) subject.work(call, 1000);
    return (System.nanoTime() - start) / (double) CALLS;
  }

  public static void main(String[] args) {
    measure(new Calls());
  }

  static void measure(Calls subject) {
    double[] rounds = new double[14];
    for (int index = 0; index < rounds.length; index++) rounds[index] = round(subject);
    java.util.Arrays.sort(rounds, 5, rounds.length);
    System.out.println(rounds[9]);
  }
}
