import java.io.File;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;

/** Prints HermiT's subclass pairs or class members of a file. The second argument is subclasses or members. */
public class Classify {
    public static void main(String[] arguments) throws Exception {
        OWLOntology ontology =
                OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(arguments[0]));
        Configuration settings = new Configuration();
        settings.ignoreUnsupportedDatatypes = true;
        Reasoner reasoner = new Reasoner(settings, ontology);
        StringBuilder lines = new StringBuilder();
        for (OWLClass name : ontology.getClassesInSignature()) {
            if (arguments[1].equals("members")) {
                for (OWLNamedIndividual member : reasoner.getInstances(name, false).getFlattened())
                    lines.append(member + "\t" + name + "\n");
                continue;
            }
            for (OWLClass below : reasoner.getSubClasses(name, false).getFlattened())
                lines.append(below + "\t" + name + "\n");
            for (OWLClass same : reasoner.getEquivalentClasses(name)) lines.append(same + "\t" + name + "\n");
        }
        System.out.print(lines);
    }
}
