import java.io.File;
import org.gradle.api.internal.StartParameterInternal;
import org.gradle.cli.*;
import org.gradle.initialization.*;
import org.gradle.initialization.layout.BuildLayoutFactory;
import org.gradle.internal.buildprocess.BuildProcessState;
import org.gradle.internal.classpath.ClassPath;
import org.gradle.internal.instrumentation.agent.AgentStatus;
import org.gradle.internal.logging.LoggingManagerInternal;
import org.gradle.internal.logging.services.LoggingServiceRegistry;
import org.gradle.internal.nativeintegration.services.NativeServices;
import org.gradle.internal.service.ServiceRegistry;
import org.gradle.launcher.cli.converter.*;
import org.gradle.launcher.exec.*;
import org.gradle.tooling.internal.provider.action.ExecuteBuildAction;

/** Gradle's command line without its daemon, for the API JAR, which has all of Gradle but its entry point. */
public class Launch {
  public static void main(String[] args) {
    var parser = new CommandLineParser();
    var initial = new InitialPropertiesConverter();
    var layouts = new BuildLayoutConverter();
    var parameters = new StartParameterConverter();
    initial.configure(parser);
    layouts.configure(parser);
    parameters.configure(parser);
    ParsedCommandLine line = parser.allowUnknownOptions().allowMixedSubcommandsAndOptions().parse(args);
    var properties = initial.convert(line);
    var layout = layouts.convert(properties, line, null);
    NativeServices.initializeOnWorker(layout.getGradleUserHomeDir(), NativeServices.NativeServicesMode.DISABLED);
    var all = new LayoutToPropertiesConverter(new BuildLayoutFactory()).convert(properties, layout);
    var start = parameters.convert(line, layout, all, new StartParameterInternal());

    ServiceRegistry logging = LoggingServiceRegistry.newCommandLineProcessLogging();
    LoggingManagerInternal manager = logging.newInstance(LoggingManagerInternal.class).setLevelInternal(start.getLogLevel());
    manager.start();
    manager.attachProcessConsole(start.getConsoleOutput());
    var process = new BuildProcessState(false, AgentStatus.disabled(), ClassPath.EMPTY, logging, NativeServices.getInstance());
    var request = new DefaultBuildRequestMetaData(System.currentTimeMillis());
    BuildActionResult result = process.getServices().get(BuildExecutor.class).execute(
        new ExecuteBuildAction(start),
        new DefaultBuildActionParameters(System.getProperties(), System.getenv(), new File("").getAbsoluteFile(), start.getLogLevel(), false, ClassPath.EMPTY),
        new DefaultBuildRequestContext(request, new DefaultBuildCancellationToken(), new NoOpBuildEventConsumer()));
    process.close();
    manager.stop();
    System.exit(result.hasFailure() ? 1 : 0);
  }
}
